//! The format of the TPDU inside a request or an answer.

use super::dialogue::Turn;
use super::invocation::{Invocation, stamp};
use crate::Direction;
use crate::event::ComponentKind;
use crate::pdu::map::Operation;
use crate::pdu::observer::Faults;
use crate::pdu::tp::{self, Container};
use crate::track::Blame;
use crate::track::recorder::Claim;
use crate::track::tpdu_summary::TpduSummary;

pub(super) fn judge(
    invocation: &mut Invocation,
    kind: ComponentKind,
    tpdu: &[u8],
    turn: &mut Turn<'_>,
) {
    let forward = if invocation.operation == Operation::Mo {
        Direction::Up
    } else {
        Direction::Down
    };
    let (direction, container) = match kind {
        ComponentKind::Invoke => (forward, Container::RpData),
        ComponentKind::Error => (forward.reverse(), Container::RpError),
        _ => (forward.reverse(), Container::RpAck),
    };
    // The nodes in between pass a TPDU on as it is.
    let author = if direction == Direction::Up {
        Blame::Ms
    } else {
        Blame::ServiceCentre
    };
    let at = stamp(turn.event);
    let mut observer = Faults::new(|fault, text| {
        let claim = Claim::new(fault.rule, at, text.to_string()).severity(fault.severity);
        turn.recorder
            .raise(&mut invocation.transfer, claim.blame(author));
    });
    let parsed = tp::parse(tpdu, direction, container, &mut observer);
    if let Ok(tpdu) = &parsed
        && kind == ComponentKind::Invoke
        && matches!(invocation.operation, Operation::Mo | Operation::Mt)
    {
        invocation.transfer.tpdu_summary = TpduSummary::of(tpdu);
    }
}
