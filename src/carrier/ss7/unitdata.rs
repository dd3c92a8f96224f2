//! Connectionless SCCP: copies dropped and segments joined.

use super::{Hop, MAX_SEGMENTED, MAX_SEGMENTED_SIZE, Passage, RELAY_TIME, Reset};
use crate::base::digest::digest;
use crate::capture::{Copies, Fragments, Origin, Piece};
use crate::carrier::{Context, Payload, Via};
use crate::event::Unreadable;
use crate::framing::ss7::Label;
use crate::framing::ss7::sccp::{self, Address};

const MISSING_SEGMENTS: Unreadable = Unreadable {
    name: "missing-sccp-segments",
    what: "SCCP messages with segments missing",
    cure: "capture all links of the link set",
};

/// What surrounds the user data of a connectionless message.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::carrier) struct Unitdata {
    /// Where an address has no point code of its own and no global title, it has the label's.
    pub called: Address,
    pub calling: Address,
    /// Set when the network could not deliver the message and has sent it back (UDTS, XUDTS,
    /// LUDTS), so that `called` is its first sender. The cause in words.
    pub returned: Option<&'static str>,
}

pub(super) struct Connectionless {
    copies: Copies<(Hop, Option<Label>)>,
    /// By a digest of the sender and its reference.
    segments: Fragments<u64>,
}

impl Connectionless {
    pub fn new() -> Self {
        Self {
            copies: Copies::new(RELAY_TIME),
            segments: Fragments::new(MAX_SEGMENTED, MAX_SEGMENTED_SIZE),
        }
    }

    pub fn take(
        &mut self,
        passage: &mut Passage<'_, '_>,
        message: &sccp::Unitdata<'_>,
    ) -> Option<Reset> {
        let (origin, label) = (passage.origin, passage.label);
        let unitdata = Unitdata {
            called: completed(message.called, label.map(|label| label.destination)),
            calling: completed(message.calling, label.map(|label| label.origin)),
            returned: message.returned.map(sccp::return_cause),
        };
        // A relay may translate the called address, and add a point code to a calling title.
        let sender = unitdata
            .calling
            .global_title
            .ok_or(unitdata.calling.point_code);
        let content = digest((sender, message.segment, message.returned, message.data));
        let hop = passage.hop();
        let is_relayed = |(first_hop, first_label): (Hop, Option<Label>), _| {
            // One node may well send equal messages to two others.
            let is_for_another = (first_label.zip(label))
                .is_some_and(|(first, this)| first.origin == this.origin && first != this);
            (first_hop, first_label) != (hop, label) && !is_for_another
        };
        if self
            .copies
            .original(content, origin.time, (hop, label), is_relayed)
            .is_some()
        {
            return None;
        }
        // Only the first segment is ever returned.
        let Some(segment) = message.segment.filter(|_| message.returned.is_none()) else {
            return deliver(passage, origin, &unitdata, message.data);
        };
        let piece = Piece {
            position: (15 - segment.remaining).into(),
            extent: 1,
            is_first: segment.is_first,
            is_last: segment.remaining == 0,
            octets: message.data,
        };
        let key = digest((sender, unitdata.calling.ssn, segment.reference));
        let whole = self
            .segments
            .add(key, piece, origin.frames(), origin.time)?;
        deliver(passage, &whole.origin(origin), &unitdata, &whole.octets)
    }

    pub fn finish(&self, cx: &mut Context<'_>) {
        cx.sink.evicted("sccp-segments", self.segments.evicted());
        cx.sink
            .unreadable(MISSING_SEGMENTS, self.segments.unfinished());
    }
}

fn completed(mut address: Address, point_code: Option<u32>) -> Address {
    if address.global_title.is_none() {
        address.point_code = address.point_code.or(point_code);
    }
    address
}

fn deliver(
    passage: &mut Passage<'_, '_>,
    origin: &Origin<'_>,
    unitdata: &Unitdata,
    octets: &[u8],
) -> Option<Reset> {
    let via = Via::Unitdata(unitdata);
    let payload = &Payload {
        via,
        octets,
        origin,
    };
    let Some(carrier) = passage.readers.recognise(payload) else {
        passage.cx.holds(match unitdata.called.ssn {
            Some(1) => "SS7 management",
            Some(98) => "BSSAP+",
            _ => "SCCP",
        });
        return None;
    };
    let reader = passage.readers.get(carrier)?;
    reader.read(passage.cx, payload);
    let name = reader
        .reset_in(octets)
        .filter(|_| unitdata.returned.is_none())?;
    Some(Reset { carrier, name })
}
