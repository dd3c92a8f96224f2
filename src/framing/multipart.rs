//! MIME multipart bodies.
