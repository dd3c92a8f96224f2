//! The IPA multiplex over TCP.
