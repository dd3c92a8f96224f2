//! Layer 3 and NAS messages: the CP message or the identity inside.
