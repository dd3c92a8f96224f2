//! The way of each MESSAGE through the relays that the trace shows, and where it stopped.

use crate::event::{CallId, Node, Role, SipHop};
use crate::track::obstacle::Obstacle;
use crate::track::transfer::{Hop, Stamp};

const MAX_HOPS: usize = 32;

/// Adds a hop, unless it is a retransmission. `first` is where and from whom its request was first
/// seen, for when only this hop shows that the receiver there was a relay.
pub(super) fn add(hops: &mut Vec<Hop>, mut hop: SipHop, at: Stamp, first: (Stamp, Node)) {
    let way = |hop: &SipHop| (hop.call_id, hop.status, hop.from, hop.to.address);
    if hops.len() >= MAX_HOPS || hops.iter().any(|known| way(&known.way) == way(&hop)) {
        return;
    }
    if hop.status.is_none()
        && at.frame != first.0.frame
        && requests(hops, hop.call_id).next().is_none()
    {
        let way = SipHop {
            from: first.1,
            to: hop.from,
            is_watched: true,
            ..hop
        };
        hops.push(Hop { at: first.0, way });
    }
    let passes_on = hop.status.is_none() && hop.from.role == Role::Proxy;
    for known in hops
        .iter_mut()
        .filter(|known| known.way.call_id == hop.call_id && known.way.status.is_none())
    {
        if passes_on && known.way.to.address == hop.from.address {
            (known.way.to.role, known.way.is_watched) = (Role::Proxy, true);
        }
        // A response goes back to whoever sent the request there.
        if hop.status.is_some()
            && known.way.to == hop.from
            && known.way.from.address == hop.to.address
        {
            hop.to = known.way.from;
        }
    }
    // Relays on one host are one node here.
    if hop.from != hop.to {
        hops.push(Hop { at, way: hop });
    }
}

fn requests(hops: &[Hop], call_id: CallId) -> impl DoubleEndedIterator<Item = &Hop> {
    hops.iter()
        .filter(move |hop| hop.way.call_id == call_id && hop.way.status.is_none())
}

/// The furthest that a request is seen to get.
pub(super) fn last(hops: &[Hop], call_id: CallId) -> Option<&Hop> {
    requests(hops, call_id).next_back()
}

/// If the request went into a relay and did not come out, although the trace would show that.
pub(super) fn swallowed(hops: &[Hop], call_id: CallId, content: &str) -> Option<Obstacle> {
    let Hop { at, way } =
        last(hops, call_id).filter(|hop| hop.way.to.role == Role::Proxy && hop.way.is_watched)?;
    Some(Obstacle {
        name: "not-forwarded",
        frame: at.frame,
        time: at.time,
        node: way.to,
        sentence: format!(
            "the {} got the MESSAGE with the {content} and never passed it on",
            way.to
        ),
    })
}
