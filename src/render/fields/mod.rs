//! Decoded PDUs: the tree, the table, JSON and chosen fields.
