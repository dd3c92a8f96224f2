//! Small types that any part may use.

pub(crate) mod bounded;
pub(crate) mod budget;
pub(crate) mod digest;
pub(crate) mod digits;
pub(crate) mod direction;
pub(crate) mod hex_dump;
pub(crate) mod hex_text;
pub(crate) mod interleaver;
pub(crate) mod lines;
pub(crate) mod spelling;
pub(crate) mod terms;
pub(crate) mod time;
pub(crate) mod ucs2;
