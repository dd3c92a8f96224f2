//! A SIP MESSAGE of a script, on its way through one proxy or none.

use super::line::Keys;
use crate::Direction;
use crate::carrier::common::quote::quoted;
use crate::event::{CallId, Conversation, Node, Refusal, Role, SipHop, SipResponse, What};
use crate::framing::cause::{Notice, Subject};

const PROXY: Node = Node::unnamed(Role::Proxy);

#[derive(Clone, Copy)]
pub(super) struct Call {
    pub id: CallId,
    pub conversation: Conversation,
    pub direction: Direction,
    pub proxy_forwards: Option<bool>,
}

impl Call {
    /// Its sender, then its receiver.
    fn ends(&self) -> [Node; 2] {
        [self.direction, self.direction.reverse()].map(|end| self.conversation.ends[end.index()])
    }

    fn hop(&self, from: Node, to: Node, status: Option<u16>) -> SipHop {
        SipHop {
            call_id: self.id,
            from,
            to,
            status,
            is_watched: true,
        }
    }

    /// To the proxy and from it, as far as it gets.
    pub fn hops(&self) -> [Option<SipHop>; 2] {
        let [sender, receiver] = self.ends();
        [
            self.proxy_forwards.map(|_| self.hop(sender, PROXY, None)),
            (self.proxy_forwards == Some(true)).then(|| self.hop(PROXY, receiver, None)),
        ]
    }

    pub fn respond(
        &self,
        status: u16,
        keys: &Keys,
        mut show: impl FnMut(What<'_>),
    ) -> Result<(), String> {
        let [sender, receiver] = self.ends();
        let is_by_proxy = keys.is_by_proxy || self.proxy_forwards == Some(false);
        if self.proxy_forwards.is_some() {
            if !is_by_proxy {
                show(What::SipHop(&self.hop(receiver, PROXY, Some(status))));
            }
            show(What::SipHop(&self.hop(PROXY, sender, Some(status))));
        } else if is_by_proxy {
            return Err("by=proxy needs proxy=forwards or proxy=drops on the rp line".into());
        }
        let refusal = Refusal {
            detail: keys
                .phrase
                .as_ref()
                .map(|phrase| quoted(phrase.as_bytes()).into()),
            ..Refusal::new(
                Subject::Message,
                Notice::new("a response", None),
                if is_by_proxy { PROXY } else { receiver },
            )
        };
        show(What::SipResponse(SipResponse {
            call_id: self.id,
            status,
            refusal: (status >= 300).then_some(&refusal),
        }));
        Ok(())
    }
}
