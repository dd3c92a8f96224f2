//! Events as RANAP on SCCP connections.

use foldhash::HashMap;

use super::ranap::{self, RADIO_CONNECTION_LOST, SUCCESSFUL_RELOCATION};
use crate::Direction::{Down, Up};
use crate::capture::write::Network;
use crate::carrier::common::ss7::write::Link;
use crate::carrier::common::writable::{self, Room, Step};
use crate::carrier::writer::{CarrierWriter, Unwritable};
use crate::event::{ConversationId, Domain, Event, What};
use crate::framing::nas::gsm;
use crate::framing::per;

const ROOM: Room = Room::on_a_link(per::MAX_CONTENTS);

#[derive(Default)]
pub(in crate::carrier) struct Writer {
    domains: HashMap<ConversationId, Domain>,
}

impl CarrierWriter for Writer {
    fn write(&mut self, out: &mut Network, event: &Event<'_>) -> Result<(), Unwritable> {
        let conversation = event.conversation;
        let known = self.domains.get(&conversation.id).copied();
        let domain = known.or(conversation.domain).unwrap_or(Domain::Circuit);
        let link = Link {
            ends: ranap::roles(Some(domain)),
            conversation: conversation.id,
        };
        let mut request = Vec::new();
        match domain {
            Domain::Circuit if known.is_none() || matches!(event.what, What::ServiceRequest) => {
                request = writable::initial_message(event);
            }
            Domain::Packet if known.is_none() => {
                gsm::emit_attach_request(writable::identity(conversation), &mut request);
            }
            _ => {}
        }
        if known.is_none() {
            self.domains.insert(conversation.id, domain);
            let initial = ranap::emit_initial(domain, conversation.id.0 as u32, &request);
            link.connect(out, ranap::SSN, &initial);
            if let Some(imsi) = conversation.imsi {
                link.data(out, Down, &ranap::emit_common_id(imsi));
            }
        } else if !request.is_empty() {
            link.data(out, Up, &ranap::emit_direct_transfer(Up, false, &request));
        }
        let cause = match writable::step(event, ROOM)? {
            Step::Cp(direction, _, Some(sapi))
                if direction == Up || sapi != 0 || domain == Domain::Packet =>
            {
                return Err(Unwritable(format!(
                    "iu cannot show SAPI {sapi} here: only 0, downwards in the circuit domain"
                )));
            }
            step @ (Step::Ask(..) | Step::Accept(_) | Step::Refuse(..)) => {
                let (direction, message) =
                    writable::layer_3(&step, conversation, domain == Domain::Packet)?;
                link.data(
                    out,
                    direction,
                    &ranap::emit_direct_transfer(direction, false, &message),
                );
                return Ok(());
            }
            Step::Cp(direction, octets, wrong_sapi) => {
                link.data(
                    out,
                    direction,
                    &ranap::emit_direct_transfer(direction, wrong_sapi.is_none(), octets),
                );
                return Ok(());
            }
            Step::Released(by, cause) => {
                let mut cause = writable::cause_within(cause, 1..=64)?;
                if by == Up {
                    cause.get_or_insert(RADIO_CONNECTION_LOST);
                    link.data(out, Up, &ranap::emit_release(Up, cause));
                }
                cause
            }
            Step::Moved { followed: false } => Some(SUCCESSFUL_RELOCATION),
            Step::ServiceRequest | Step::Moved { .. } | Step::NotDelivered | Step::Nothing => {
                return Ok(());
            }
        };
        link.data(out, Down, &ranap::emit_release(Down, cause));
        link.data(out, Up, &ranap::emit_release_complete());
        link.release(out);
        self.domains.remove(&conversation.id);
        Ok(())
    }
}
