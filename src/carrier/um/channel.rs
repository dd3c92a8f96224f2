//! One phone's stay on a dedicated channel: its links, and the messages on them.

use smallvec::SmallVec;

use super::lapdm::{Control, Fit, Frame, Sequence};
use crate::Direction;
use crate::base::budget::Budget;
use crate::base::time::Time;
use crate::capture::Origin;
use crate::carrier::common::context::Context;
use crate::carrier::common::mobility::Mobility;
use crate::carrier::common::session::Session;
use crate::event::{Access, Refusal, Sapi, What};
use crate::framing::cause::{Notice, Subject};
use crate::framing::nas::rr::{Change, Target};
use crate::framing::nas::{self, Message};

pub(super) const SMS_SAPI: u8 = 3;

/// A frame, and what the capture says about it.
pub(super) struct SeenFrame<'a> {
    pub origin: &'a Origin<'a>,
    pub frame: Frame<'a>,
    pub direction: Direction,
    pub on_sacch: bool,
}

/// What all channels share.
pub(super) struct Cell {
    pub mobility: Mobility,
    /// Messages on SAPI 3 of which some segments were seen, but not all.
    pub partial_messages: u64,
    /// Connections on which nothing was seen after the order to start ciphering.
    pub ciphered_connections: u64,
}

impl Cell {
    pub fn new(budget: &Budget) -> Self {
        Self {
            mobility: Mobility::new(budget),
            partial_messages: 0,
            ciphered_connections: 0,
        }
    }
}

struct Link {
    sapi: u8,
    on_sacch: bool,
    sequences: [Sequence; 2],
}

pub(super) struct Channel {
    pub session: Session,
    /// The digest and time of the layer 3 message in the SABM, which the UA repeats.
    pub opening: Option<(u64, Time)>,
    pub is_released: bool,
    /// Where the phone was told to go, until it is seen there or back here.
    pub target: Option<Target>,
    has_uplink: bool,
    counts_as_ciphered: bool,
    links: SmallVec<[Link; 2]>,
}

impl Channel {
    pub fn new(session: Session) -> Self {
        Self {
            session,
            opening: None,
            is_released: false,
            target: None,
            has_uplink: false,
            counts_as_ciphered: false,
            links: SmallVec::new(),
        }
    }

    pub fn read(&mut self, cx: &mut Context<'_>, cell: &mut Cell, seen: &SeenFrame<'_>) {
        let (origin, direction, sapi) = (seen.origin, seen.direction, seen.frame.sapi);
        self.session.saw(cx, origin, direction);
        self.has_uplink |= direction == Direction::Up;
        if seen.frame.control != Control::Ui {
            cx.needs(origin, self.session.conversation.id);
        }
        if sapi == SMS_SAPI && matches!(seen.frame.control, Control::Sabm | Control::Ua) {
            let asked =
                (seen.frame.control == Control::Sabm).then_some(("SABM on SAPI 3", direction));
            self.session.sms_link(cx, origin, asked);
        }
        match seen.frame.control {
            Control::Information { sent, received } => {
                self.acknowledgement(cx, seen, received);
                self.information(cx, cell, seen, sent);
            }
            Control::Supervisory { received } => self.acknowledgement(cx, seen, received),
            Control::Sabm => self.sequences(seen).iter_mut().for_each(Sequence::restart),
            Control::Ua => {
                // Where its SABM shows too, a UA that both ends logged can follow the first I frame.
                let shows_sabm = self.has_uplink && self.session.conversation.two_way;
                let sequences = self.sequences(seen);
                if !(shows_sabm && sequences.iter().any(Sequence::is_established)) {
                    sequences.iter_mut().for_each(Sequence::restart);
                }
            }
            Control::Disc if sapi == 0 && self.target.is_none() => {
                self.release(cx, origin, direction, None);
            }
            Control::Dm if sapi == SMS_SAPI && direction == Direction::Up => {
                let cause = Notice::new("DM on SAPI 3", None);
                self.session.tell(cx, origin, What::NotDelivered { cause });
            }
            Control::Disc | Control::Dm | Control::Ui => {}
        }
    }

    fn sequences(&mut self, seen: &SeenFrame<'_>) -> &mut [Sequence; 2] {
        let (sapi, on_sacch) = (seen.frame.sapi, seen.on_sacch);
        sequences(&mut self.links, sapi, on_sacch)
    }

    /// An N(R) shows that the capture missed a frame, even if it was the last one.
    fn acknowledgement(&mut self, cx: &mut Context<'_>, seen: &SeenFrame<'_>, received: u8) {
        let acknowledged = &mut self.sequences(seen)[seen.direction.reverse().index()];
        if acknowledged.reveals_loss(received) && self.session.conversation.two_way {
            self.note_loss(cx, seen);
        }
    }

    fn note_loss(&mut self, cx: &mut Context<'_>, seen: &SeenFrame<'_>) {
        if seen.frame.sapi == SMS_SAPI || self.session.has_sms() {
            self.session.gap(cx, seen.origin);
        } else {
            // It may have been the CM SERVICE REQUEST.
            self.session.conversation.from_start = false;
        }
    }

    fn information(
        &mut self,
        cx: &mut Context<'_>,
        cell: &mut Cell,
        seen: &SeenFrame<'_>,
        sent: u8,
    ) {
        let (origin, direction, sapi) = (seen.origin, seen.direction, seen.frame.sapi);
        let sequence = &mut self.sequences(seen)[direction.index()];
        let mut continues = sequence.is_in_mid_message();
        match sequence.add(sent, &seen.frame) {
            Fit::Copy => return,
            Fit::AfterLoss => {
                // What was missed may have been the end of the message before this one.
                continues &=
                    !matches!(nas::gsm::parse(seen.frame.information), Message::Sms { .. });
                self.note_loss(cx, seen);
            }
            Fit::Next => {}
        }
        cell.ciphered_connections -= u64::from(std::mem::take(&mut self.counts_as_ciphered));
        cell.partial_messages += u64::from(sapi == SMS_SAPI && !continues);

        let sequence = &sequences(&mut self.links, sapi, seen.on_sacch)[direction.index()];
        let Some((octets, has_start)) = sequence.message() else {
            return;
        };
        // What may be only the tail of a message counts if it is a perfect one, and never as a fault.
        let message = nas::gsm::parse(octets);
        let may_be_sms = sapi == SMS_SAPI || matches!(message, Message::Sms { .. });
        if may_be_sms && !has_start && !nas::is_exact_cp(octets) {
            return self.session.gap(cx, origin);
        }
        cell.partial_messages -= u64::from(sapi == SMS_SAPI);
        let (session, sapi) = (&mut self.session, Some(Sapi::Link(sapi)));
        (cell.mobility).read(cx, origin, session, message, Some(direction), sapi);
        if message == (Message::SecurityMode { ciphering: true }) {
            self.counts_as_ciphered = true;
            cell.ciphered_connections += 1;
        }
        match Change::parse(octets) {
            Some(Change::Release(cause)) => self.release(cx, origin, direction, Some(cause)),
            Some(Change::Move(target)) => self.target = Some(target),
            Some(Change::MoveFailed) => {
                self.target = None;
                (self.session).tell(cx, origin, What::Moved { followed: true });
            }
            None => {}
        }
    }

    fn release(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        by: Direction,
        cause: Option<Notice>,
    ) {
        if std::mem::replace(&mut self.is_released, true) {
            return;
        }
        let sms_links = self.links.iter().filter(|link| link.sapi == SMS_SAPI);
        let mut sequences = sms_links.flat_map(|link| &link.sequences);
        if self.session.conversation.two_way && sequences.any(Sequence::is_stalled) {
            let notice = cause.unwrap_or(Notice::new("DISC", None));
            let sender = self.session.conversation.ends[by.index()];
            let refusal = Refusal {
                detail: Some("only the first LAPDm segments of an SMS message had passed".into()),
                ..Refusal::new(Subject::Link, notice, sender)
            };
            self.session.access(cx, origin, Access::Refused(&refusal));
        }
        self.session.release(cx, origin, Some(by), cause);
    }
}

fn sequences(links: &mut SmallVec<[Link; 2]>, sapi: u8, on_sacch: bool) -> &mut [Sequence; 2] {
    let found = (links.iter()).position(|link| (link.sapi, link.on_sacch) == (sapi, on_sacch));
    let index = found.unwrap_or_else(|| {
        links.push(Link {
            sapi,
            on_sacch,
            sequences: Default::default(),
        });
        links.len() - 1
    });
    &mut links[index].sequences
}
