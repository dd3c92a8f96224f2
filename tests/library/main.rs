//! Tests of the public items. They also run without the feature `cli`.

mod compose;
mod decode;
mod released;
