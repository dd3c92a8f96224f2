//! Events as BSSAP over SCCP and M3UA.

use foldhash::HashSet;

use super::bssap::{self, Pdu};
use crate::Direction::{self, Down, Up};
use crate::capture::write::Network;
use crate::carrier::common::ss7::write::{Link, point_code, unitdata};
use crate::carrier::common::writable::{self, Room, Step};
use crate::carrier::writer::{CarrierWriter, Unwritable};
use crate::event::{Access, AccessStep, Conversation, ConversationId, Event, Role, What};
use crate::framing::cause::Subject;
use crate::framing::nas::Identity;
use crate::framing::ss7::sccp::Address;

/// Cell 1 of location area 1 in the test network 001 01.
const CELL: [u8; 10] = [bssap::CELL, 8, 0, 0x00, 0xf1, 0x10, 0, 1, 0, 1];
const BSS_NOT_EQUIPPED: u8 = 0x25;
const PROTOCOL_ERROR: u8 = 0x60;
const DIAGNOSTICS: u8 = 0x1f;
const BETTER_CELL: u8 = 0x0c;
const RADIO_INTERFACE_FAILURE: u8 = 0x01;

#[derive(Default)]
pub(in crate::carrier) struct Writer {
    open: HashSet<ConversationId>,
}

impl CarrierWriter for Writer {
    fn write(&mut self, out: &mut Network, event: &Event<'_>) -> Result<(), Unwritable> {
        let conversation = event.conversation;
        let link = Link {
            ends: [Role::Bsc, Role::Msc],
            conversation: conversation.id,
        };
        if let What::Access(Access::Asked(request)) = event.what
            && request.step == AccessStep::Paging
        {
            page(out, conversation);
            return Ok(());
        }
        let is_new = self.open.insert(conversation.id);
        if is_new {
            let first = writable::initial_message(event);
            let elements = [&CELL[..], &[bssap::LAYER_3, first.len() as u8], &first].concat();
            link.connect(out, bssap::SSN, &bssmap(bssap::COMPLETE_LAYER_3, &elements));
        }
        let dtap = |sapi, message: &[u8]| Pdu::Dtap { sapi, message }.emit();
        match writable::step(event, Room::on_a_link(u8::MAX.into()))? {
            Step::Cp(direction, octets, sapi) => {
                link.data(out, direction, &dtap(writable::link_sapi(sapi), octets));
            }
            Step::ServiceRequest if is_new => {}
            Step::ServiceRequest => link.data(out, Up, &dtap(0, &writable::initial_message(event))),
            Step::NotDelivered => {
                let elements = [bssap::DLCI, 3, bssap::CAUSE, 1, BSS_NOT_EQUIPPED];
                link.data(out, Up, &bssmap(bssap::SAPI_REJECT, &elements));
            }
            Step::Moved { followed: true } => {
                let elements = [&[bssap::CAUSE, 1, BETTER_CELL][..], &CELL].concat();
                link.data(out, Up, &bssmap(bssap::HANDOVER_PERFORMED, &elements));
            }
            Step::Moved { followed: false } => {
                self.clear(out, link, Down, bssap::HANDOVER_SUCCESSFUL)
            }
            Step::Released(by, cause) => {
                let usual = if by == Up {
                    RADIO_INTERFACE_FAILURE
                } else {
                    bssap::CALL_CONTROL
                };
                let cause = writable::cause_within(cause, 0..=127)?;
                self.clear(out, link, by, cause.unwrap_or(usual));
            }
            // The connection has opened with PAGING RESPONSE.
            Step::Accept(AccessStep::Paging) | Step::Nothing => {}
            Step::Refuse(Subject::Signalling, by, cause) => {
                let elements = [
                    bssap::CAUSE,
                    1,
                    cause.unwrap_or(PROTOCOL_ERROR),
                    DIAGNOSTICS,
                    2,
                    0,
                    0,
                ];
                link.data(out, by, &bssmap(bssap::CONFUSION, &elements));
            }
            Step::Refuse(Subject::Link, Up, cause) => {
                self.clear(out, link, Up, cause.unwrap_or(RADIO_INTERFACE_FAILURE))
            }
            step @ (Step::Ask(..) | Step::Accept(_) | Step::Refuse(..)) => {
                let (direction, message) = writable::layer_3(&step, conversation, false)?;
                link.data(out, direction, &dtap(0, &message));
            }
        }
        Ok(())
    }
}

impl Writer {
    fn clear(&mut self, out: &mut Network, link: Link, by: Direction, cause: u8) {
        let cause = [bssap::CAUSE, 1, cause];
        if by == Up {
            link.data(out, Up, &bssmap(bssap::CLEAR_REQUEST, &cause));
        }
        link.data(out, Down, &bssmap(bssap::CLEAR_COMMAND, &cause));
        link.data(out, Up, &bssmap(bssap::CLEAR_COMPLETE, &[]));
        link.release(out);
        self.open.remove(&link.conversation);
    }
}

fn bssmap(kind: u8, elements: &[u8]) -> Vec<u8> {
    Pdu::Bssmap { kind, elements }.emit()
}

fn page(out: &mut Network, conversation: &Conversation) {
    const ALL_CELLS: [u8; 3] = [0x1a, 1, 6];
    let mut elements = vec![bssap::IMSI];
    Identity::Imsi(writable::imsi(conversation)).emit_lv(&mut elements);
    elements.extend(ALL_CELLS);
    elements.extend([bssap::PAGING_INFORMATION, bssap::FOR_SMS]);
    let [msc, bsc] = [Role::Msc, Role::Bsc].map(|role| Address {
        point_code: Some(point_code(role)),
        ssn: Some(bssap::SSN),
        global_title: None,
    });
    unitdata(
        out,
        (Role::Msc, &msc),
        (Role::Bsc, &bsc),
        &bssmap(bssap::PAGING, &elements),
    );
}
