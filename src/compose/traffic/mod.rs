//! Seeded synthetic traffic.
