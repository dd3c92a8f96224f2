//! A SIP message with where it was seen.

use std::net::SocketAddr;

use super::relays;
use super::subscribers::Subscriber;
use crate::base::digest::digest;
use crate::capture::Origin;
use crate::carrier::common::context::Context;
use crate::event::{Carrier, Node, PathId};
use crate::framing::sip::message::Header;

pub(super) struct Seen<'a> {
    pub origin: &'a Origin<'a>,
    pub header: &'a Header<'a>,
    pub path: PathId,
    pub two_way: bool,
}

impl Seen<'_> {
    pub fn source(&self) -> Option<SocketAddr> {
        Some(relays::hosts(self.origin.addresses()?)[0])
    }

    pub fn new_subscriber(&self, cx: &mut Context<'_>) -> Subscriber {
        let ends = Carrier::Sip.descriptor().ends.map(Node::unnamed);
        Subscriber::new(cx.conversation(self.path, Carrier::Sip, ends).id)
    }

    pub fn transaction(&self) -> u32 {
        digest((self.header.sequence, self.header.tag_of_sender())) as u32
    }
}
