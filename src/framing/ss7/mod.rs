//! MTP, its SIGTRAN adaptations, and SCCP.
