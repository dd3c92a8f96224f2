//! Events as SGsAP messages.

use foldhash::HashSet;

use super::message::*;
use crate::Direction::{self, Down, Up};
use crate::capture::write::Network;
use crate::carrier::common::writable::{self, Room, Step};
use crate::carrier::writer::{CarrierWriter, Unwritable, endpoints};
use crate::event::{AccessStep, Carrier, ConversationId, Event};
use crate::framing::cause::Subject;
use crate::framing::nas::Identity;

#[derive(Default)]
pub(in crate::carrier) struct Writer {
    open: HashSet<ConversationId>,
}

impl CarrierWriter for Writer {
    fn write(&mut self, out: &mut Network, event: &Event<'_>) -> Result<(), Unwritable> {
        const NAME: &[u8; 55] =
            b"\x06mmec01\x09mmegi0001\x03mme\x03epc\x06mnc001\x06mcc001\x0b3gppnetwork\x03org";
        const AREA: (u8, &[u8]) = (LOCATION_AREA, &[0x00, 0xf1, 0x10, 0, 1]);
        const VLR_NAME: u8 = 0x02;
        const ERRONEOUS_MESSAGE: u8 = 0x1b;
        const NON_EPS_DETACH_TYPE: (u8, &[u8]) = (0x11, &[1]);
        let conversation = event.conversation;
        let mut send = |direction: Direction, kind, elements: &[(u8, &[u8])]| {
            let mut message = vec![kind, IMSI];
            Identity::Imsi(writable::imsi(conversation)).emit_lv(&mut message);
            for &(id, value) in elements {
                message.extend([id, value.len() as u8]);
                message.extend(value);
            }
            let [from, to] = endpoints(Carrier::Sgs, direction, PORT);
            out.sctp(from, to, 0, &message);
        };
        if self.open.insert(conversation.id) {
            send(
                Up,
                LOCATION_UPDATE_REQUEST,
                &[(MME_NAME, NAME), (UPDATE_TYPE, &[1]), AREA],
            );
            send(Down, LOCATION_UPDATE_ACCEPT, &[AREA]);
        }
        match writable::step(event, Room::in_a_container(u8::MAX.into()))? {
            Step::Cp(direction, octets, _) => match direction {
                Up => send(Up, UPLINK_UNITDATA, &[(NAS_CONTAINER, octets)]),
                _ => send(Down, DOWNLINK_UNITDATA, &[(NAS_CONTAINER, octets)]),
            },
            Step::Ask(AccessStep::Paging, _) => send(
                Down,
                PAGING_REQUEST,
                &[
                    (VLR_NAME, b"\x03vlr"),
                    (SERVICE_INDICATOR, &[SMS_INDICATOR]),
                ],
            ),
            Step::Accept(AccessStep::Paging) => send(
                Up,
                SERVICE_REQUEST,
                &[(SERVICE_INDICATOR, &[SMS_INDICATOR])],
            ),
            Step::Accept(AccessStep::Attach) => send(Down, LOCATION_UPDATE_ACCEPT, &[AREA]),
            Step::Refuse(Subject::Paging, Up, cause) => {
                send(Up, PAGING_REJECT, &[(CAUSE, &[cause.unwrap_or(0)])])
            }
            Step::Refuse(Subject::Attach, Down, cause) => {
                send(
                    Down,
                    LOCATION_UPDATE_REJECT,
                    &[(REJECT_CAUSE, &[cause.unwrap_or(writable::UNSPECIFIED)])],
                );
            }
            Step::Refuse(Subject::Signalling, by, cause) => {
                send(
                    by,
                    STATUS,
                    &[
                        (CAUSE, &[cause.unwrap_or(0)]),
                        (ERRONEOUS_MESSAGE, &[UPLINK_UNITDATA]),
                    ],
                );
            }
            Step::Refuse(Subject::Transport, by, _) => {
                let [from, to] = endpoints(Carrier::Sgs, by, PORT);
                out.sctp_abort(from, to);
            }
            Step::Ask(..) | Step::Accept(_) | Step::Refuse(..) => {
                return Err(writable::lacks(conversation));
            }
            Step::NotDelivered => send(Up, UE_UNREACHABLE, &[(CAUSE, &[UE_UNREACHABLE_CAUSE])]),
            Step::Released(Up, Some(_)) => return Err(writable::lacks(conversation)),
            Step::Released(by, cause) => {
                self.open.remove(&conversation.id);
                match (by, cause) {
                    (Down, Some(cause)) => send(Down, RELEASE_REQUEST, &[(CAUSE, &[cause])]),
                    (Up, _) => send(
                        Up,
                        IMSI_DETACH_INDICATION,
                        &[(MME_NAME, NAME), NON_EPS_DETACH_TYPE],
                    ),
                    _ => send(Down, RELEASE_REQUEST, &[]),
                }
            }
            Step::ServiceRequest | Step::Moved { .. } | Step::Nothing => {}
        }
        Ok(())
    }
}
