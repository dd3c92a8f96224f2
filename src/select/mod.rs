//! Filters and redaction of records.
