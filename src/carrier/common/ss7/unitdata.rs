//! Connectionless SCCP: copies dropped and segments joined.

use super::incoming::{Hop, Incoming, MAX_SEGMENTED, MAX_SEGMENTED_SIZE, RELAY_TIME, Reset};
use crate::base::digest::digest;
use crate::capture::{Copies, Fragments, Origin, Piece};
use crate::carrier::common::context::{Context, Turn};
use crate::carrier::reader::{Payload, Unitdata, Via};
use crate::event::Unreadable;
use crate::framing::ss7::sccp::{self, Address};
use crate::framing::ss7::{Label, causes};

const MISSING_SEGMENTS: Unreadable = Unreadable {
    name: "missing-sccp-segments",
    what: "SCCP messages with segments missing",
    cure: "capture all links of the link set",
};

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
        incoming: &mut Incoming<'_, '_>,
        message: &sccp::Unitdata<'_>,
    ) -> Option<Reset> {
        let (origin, label) = (incoming.origin, incoming.label);
        let unitdata = Unitdata {
            called: completed(message.called, label.map(|label| label.destination)),
            calling: completed(message.calling, label.map(|label| label.origin)),
            returned: message
                .returned
                .map(|cause| causes::RETURN.of(cause).name().unwrap_or("unqualified")),
        };
        // A relay may translate the called address, and add a point code to a calling title.
        let sender = unitdata
            .calling
            .global_title
            .ok_or(unitdata.calling.point_code);
        let content = digest((sender, message.segment, message.returned, message.data));
        let hop = incoming.hop();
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
            return deliver(incoming, origin, &unitdata, message.data);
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
        // Its segments are gone, so it cannot come again.
        incoming.cx.set_turn(Turn::Last);
        deliver(incoming, &whole.origin(origin), &unitdata, &whole.octets)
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
    incoming: &mut Incoming<'_, '_>,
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
    let Some(carrier) = incoming.readers.recognise(payload) else {
        incoming.cx.holds(match unitdata.called.ssn {
            Some(1) => "SS7 management",
            Some(98) => "BSSAP+",
            _ => "SCCP",
        });
        return None;
    };
    let reader = incoming.readers.get(carrier)?;
    reader.read(incoming.cx, payload);
    let notice = reader
        .reset_in(octets)
        .filter(|_| unitdata.returned.is_none())?;
    Some(Reset { carrier, notice })
}
