//! TCAP and MAP messages from JSON and for synthetic traffic.
