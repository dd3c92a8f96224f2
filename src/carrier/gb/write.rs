//! Events as LLC frames in BSSGP over UDP.

use foldhash::HashMap;

use super::bssgp::{LOCAL, Pdu, Unitdata};

use crate::Direction::{self, Down, Up};
use crate::capture::write::Network;
use crate::carrier::common::writable::{self, Room, Step};
use crate::carrier::writer::{CarrierWriter, Unwritable, endpoints};
use crate::event::{Carrier, Conversation, ConversationId, Event};
use crate::framing::llc::{self, GMM_SAPI, SMS_SAPI};
use crate::framing::nas::{Identity, gsm};

/// The port on which Wireshark looks for NS.
const PORT: u16 = 2157;
/// LLC allows N201-U octets in a frame, and its SAPI marks them as SMS.
const ROOM: Room = Room {
    is_bare: false,
    ..Room::on_a_link(1520)
};

/// V(U) of each direction: for the SAPI of SMS, and for all others.
type Numbers = [[u16; 2]; 2];

#[derive(Default)]
pub(in crate::carrier) struct Writer {
    attached: HashMap<ConversationId, Numbers>,
}

impl CarrierWriter for Writer {
    fn write(&mut self, out: &mut Network, event: &Event<'_>) -> Result<(), Unwritable> {
        let conversation = event.conversation;
        let tlli = tlli(conversation);
        let numbers = self.attached.entry(conversation.id).or_insert_with(|| {
            let mut numbers = Numbers::default();
            attach(out, conversation, &mut numbers);
            numbers
        });
        match writable::step(event, ROOM)? {
            Step::Cp(_, [], _) => {
                return Err(Unwritable(
                    "gb cannot carry a CP message of 0 octets".into(),
                ));
            }
            Step::Cp(direction, octets, sapi) => {
                let sapi = match sapi {
                    None => SMS_SAPI,
                    // SAPI 0 of LAPDm is for signalling, and so is this one.
                    Some(0 | SMS_SAPI | 16..) => GMM_SAPI,
                    Some(sapi) => sapi,
                };
                frame(out, conversation, numbers, sapi, direction, octets);
            }
            Step::Released(_, Some(_)) => return Err(writable::lacks(conversation)),
            Step::Released(by, None) => {
                let request = &gsm::DETACH_REQUEST_MESSAGE;
                frame(out, conversation, numbers, GMM_SAPI, by, request);
                self.attached.remove(&conversation.id);
            }
            Step::NotDelivered => send(out, Up, Pdu::ContactLost { tlli, cause: 0 }),
            Step::Moved { followed: true } => send(out, Down, Pdu::CellChanged { tlli }),
            // A phone that attaches anew has left its transfers behind.
            Step::Moved { followed: false } => {
                attach(out, conversation, numbers);
                self.attached.remove(&conversation.id);
            }
            Step::ServiceRequest | Step::Nothing => {}
            step @ (Step::Ask(..) | Step::Accept(_) | Step::Refuse(..)) => {
                let (direction, message) = writable::layer_3(&step, conversation, true)?;
                frame(out, conversation, numbers, GMM_SAPI, direction, &message);
            }
        }
        Ok(())
    }
}

fn tlli(conversation: &Conversation) -> u32 {
    conversation.id.0 as u32 | LOCAL
}

fn attach(out: &mut Network, conversation: &Conversation, numbers: &mut Numbers) {
    let mut request = Vec::new();
    gsm::emit_attach_request(writable::identity(conversation), &mut request);
    frame(out, conversation, numbers, GMM_SAPI, Up, &request);
    frame(
        out,
        conversation,
        numbers,
        GMM_SAPI,
        Down,
        &gsm::ATTACH_ACCEPT_MESSAGE,
    );
}

fn frame(
    out: &mut Network,
    conversation: &Conversation,
    numbers: &mut Numbers,
    sapi: u8,
    direction: Direction,
    information: &[u8],
) {
    let number = &mut numbers[usize::from(sapi != SMS_SAPI)][direction.index()];
    let mut imsi = Vec::new();
    if let (Down, Some(digits)) = (direction, conversation.imsi) {
        Identity::Imsi(digits).emit_lv(&mut imsi);
    }
    let unitdata = Unitdata {
        direction,
        tlli: tlli(conversation),
        old_tlli: None,
        imsi: imsi.get(1..),
        llc: &llc::emit(sapi, direction, *number, information),
    };
    *number = number.wrapping_add(1);
    send(out, direction, Pdu::Unitdata(unitdata));
}

fn send(out: &mut Network, direction: Direction, pdu: Pdu<'_>) {
    let [from, to] = endpoints(Carrier::Gb, direction, PORT);
    out.udp(from, to, &pdu.emit());
}
