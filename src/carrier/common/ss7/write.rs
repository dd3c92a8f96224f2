//! SCCP over M3UA over SCTP, for the writers of `a`, `iu` and `map`.

use crate::Direction;
use crate::capture::write::Network;
use crate::carrier::writer::endpoint;
use crate::event::{ConversationId, Role};
use crate::framing::ss7::sccp::{self, Address};
use crate::framing::ss7::{Label, sigtran};

const M3UA_PORT: u16 = 2905;

pub(crate) fn point_code(role: Role) -> u32 {
    101 + role as u32
}

/// Sends a UDT, or XUDT segments where `data` (of up to 2,560 octets) is too long for one.
pub(crate) fn unitdata(
    out: &mut Network,
    (from, calling): (Role, &Address),
    (to, called): (Role, &Address),
    data: &[u8],
) {
    sccp::emit_unitdata(called, calling, data, |message| {
        send(out, from, to, message)
    });
}

/// One connection. It keeps no state, since its references follow from the conversation.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    /// The end nearer to the phone, then the other.
    pub ends: [Role; 2],
    pub conversation: ConversationId,
}

impl Link {
    /// CR from the end nearer to the phone, with up to 128 octets of data, then CC.
    pub fn connect(self, out: &mut Network, ssn: u8, data: &[u8]) {
        let [calling, called] = self.ends.map(|role| Address {
            point_code: Some(point_code(role)),
            ssn: Some(ssn),
            global_title: None,
        });
        let [near, far] = self.references();
        self.send(
            out,
            Direction::Up,
            &sccp::emit_request(near, &called, &calling, data),
        );
        self.send(out, Direction::Down, &sccp::emit_confirm(near, far));
    }

    /// DT1, in segments if need be.
    pub fn data(self, out: &mut Network, direction: Direction, data: &[u8]) {
        let receiver = self.references()[direction.reverse().index()];
        sccp::emit_data(receiver, data, |message| self.send(out, direction, message));
    }

    /// RLSD from the core network, then RLC.
    pub fn release(self, out: &mut Network) {
        let [near, far] = self.references();
        self.send(out, Direction::Down, &sccp::emit_released(near, far));
        self.send(out, Direction::Up, &sccp::emit_release_complete(far, near));
    }

    fn references(self) -> [u32; 2] {
        let number = (self.conversation.0 % 0x7f_fffe) as u32 + 1;
        [number, number | 0x80_0000]
    }

    fn send(self, out: &mut Network, direction: Direction, message: &[u8]) {
        let [from, to] = [direction, direction.reverse()].map(|end| self.ends[end.index()]);
        send(out, from, to, message);
    }
}

fn send(out: &mut Network, from: Role, to: Role, sccp: &[u8]) {
    let label = Label {
        origin: point_code(from),
        destination: point_code(to),
    };
    let [from, to] = [from, to].map(|role| endpoint(role, M3UA_PORT));
    out.sctp(
        from,
        to,
        sigtran::M3UA_PPID,
        &sigtran::emit_m3ua(label, sccp),
    );
}
