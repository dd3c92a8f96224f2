//! pcap and pcapng in and out, and the layers from the link up to UDP, TCP and SCTP.

mod copies;
mod file;
mod fragments;
mod note;
mod origin;
mod packet;
mod sorter;
mod stack;
mod transport;
mod unreadable;
mod upper;
pub(crate) mod write;

pub(crate) use self::copies::Copies;
pub(crate) use self::file::{
    CaptureFile, Content, Frame, Input, Interface, Source, Spool, Stall, holds_text, is_capture,
};
pub(crate) use self::fragments::{Fragments, Piece};
pub(crate) use self::note::{Marks, Note, Period};
pub(crate) use self::origin::{Hosts, Origin, OwnedOrigin, Side};
pub(crate) use self::packet::Signalling;
pub(crate) use self::sorter::Sorter;
pub(crate) use self::stack::Stack;
pub(crate) use self::upper::{Progress, Transport, Upper};
