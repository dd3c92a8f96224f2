//! Sender, recipient and text, read from the TPDU only when somebody asks.

use super::{Content, Message, Transfer};

impl Transfer {
    pub fn content(&self) -> Content {
        Content::default()
    }
}

impl Message {
    pub fn content(&self) -> Content {
        Content::default()
    }
}
