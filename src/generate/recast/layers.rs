//! CP taken away for SIP, and added for every other carrier.

use smallvec::SmallVec;

use crate::Direction;
use crate::carrier::Unwritable;
use crate::event::{CallId, SipRequest, SipResponse, What};
use crate::generate::generator::WriteError;
use crate::pdu::{cp, rp};

type Show<'s> = dyn FnMut(What<'_>) -> Result<(), WriteError> + 's;

/// Transfers remembered in one conversation, which is one for each TI value and side.
const MAX_TRANSFERS: usize = 14;

struct Transfer {
    opener: Direction,
    ti: u8,
    reference: Option<u8>,
    call_id: CallId,
    /// Digests of its latest RPDU in each direction, to tell a CP retransmission by.
    sent: [Option<CallId>; 2],
    is_answered: bool,
    /// Its last CP-ACK has come, so the same CP-DATA again opens another transaction.
    is_closed: bool,
}

/// The latest transfers of one conversation.
#[derive(Default)]
pub(super) struct Exchanges(SmallVec<[Transfer; 1]>);

fn is_request(rpdu: &[u8]) -> bool {
    let kind = rpdu.first().and_then(|&first| rp::Type::from_mti(first));
    !matches!(kind, Some((rp::Type::Ack | rp::Type::Error, _)))
}

fn refuse(cause: &str) -> Result<(), WriteError> {
    Err(Unwritable(cause.into()).into())
}

impl Exchanges {
    /// For SIP. Each RPDU without a Call-ID gets one, and a 2xx response at once.
    pub fn without_cp(
        &mut self,
        what: What<'_>,
        call_ids: &mut u64,
        show: &mut Show<'_>,
    ) -> Result<(), WriteError> {
        let (rpdu, direction, transfer) = match what {
            What::Cp {
                octets,
                direction: Some(direction),
                ..
            } => {
                let Ok(message) = cp::Message::parse(octets) else {
                    return refuse(
                        "SIP has no CP layer to show this malformed CP message in: choose a carrier such as a",
                    );
                };
                let opener = if message.ti_flag {
                    direction.reverse()
                } else {
                    direction
                };
                let known = self
                    .0
                    .iter()
                    .rposition(|known| (known.opener, known.ti) == (opener, message.ti));
                let rpdu = match message.body {
                    cp::Body::Data(rpdu) => rpdu,
                    cp::Body::Error(_) => {
                        return refuse("SIP has nothing like CP-ERROR: choose a carrier such as a");
                    }
                    cp::Body::Ack => {
                        if let Some(known) = known.filter(|_| !message.ti_flag) {
                            self.0[known].is_closed = true;
                        }
                        return Ok(());
                    }
                };
                let is_repeat = |known: &Transfer| {
                    known.sent[direction.index()] == Some(CallId::of(rpdu))
                        && (message.ti_flag || !known.is_closed)
                };
                if known.is_some_and(|known| is_repeat(&self.0[known])) {
                    return Ok(());
                }
                let opens = !message.ti_flag && is_request(rpdu);
                (
                    rpdu,
                    direction,
                    if opens {
                        Some(self.open(direction, message.ti, rpdu))
                    } else {
                        known
                    },
                )
            }
            What::Rp {
                octets,
                direction: Some(direction),
                sip: None,
            } => (octets, direction, self.place(direction, octets)),
            What::NotDelivered { .. } => {
                return refuse(
                    "SIP has no non-delivery indication: write rp lines and a sip-status such as 480",
                );
            }
            other => return show(other),
        };
        *call_ids += 1;
        let call_id = CallId(*call_ids);
        // An answer to nothing names a MESSAGE that was never sent.
        let mut answers = (!is_request(rpdu)).then_some(CallId(0));
        if let Some(transfer) = transfer.map(|place| &mut self.0[place]) {
            if transfer.sent == [None; 2] {
                transfer.call_id = call_id;
            } else {
                (answers, transfer.is_answered) = (Some(transfer.call_id), true);
            }
            transfer.sent[direction.index()] = Some(CallId::of(rpdu));
        }
        let sip = Some(SipRequest {
            call_id,
            call_id_text: &[],
            in_reply_to: answers.as_slice(),
            hop: None,
        });
        show(What::Rp {
            octets: rpdu,
            direction: Some(direction),
            sip,
        })?;
        // TS 24.341 5.3.3.4.1 and 5.3.2.3.
        let status = if direction == Direction::Up { 202 } else { 200 };
        show(What::SipResponse(SipResponse {
            call_id,
            status,
            refusal: None,
        }))
    }

    /// For a carrier with CP. Each bare RPDU gets a CP-DATA, and a CP-ACK at once.
    pub fn with_cp(&mut self, what: What<'_>, show: &mut Show<'_>) -> Result<(), WriteError> {
        match what {
            What::Rp {
                octets,
                direction: Some(direction),
                ..
            } => {
                if octets.is_empty() || octets.len() > u8::MAX.into() {
                    return refuse("a CP-DATA holds 1 to 255 octets: choose the carrier sip");
                }
                let is_answer = !is_request(octets);
                let transfer = self
                    .place(direction, octets)
                    .map(|place| &mut self.0[place]);
                let ti = transfer.map_or(0, |transfer| {
                    transfer.is_answered = is_answer;
                    transfer.ti
                });
                let data = cp::Message::new(ti, is_answer, cp::Body::Data(octets));
                let ack = cp::Message::new(ti, !is_answer, cp::Body::Ack);
                for (message, direction) in [(data, direction), (ack, direction.reverse())] {
                    show(What::Cp {
                        octets: &message.to_vec(),
                        direction: Some(direction),
                        sapi: None,
                    })?;
                }
                Ok(())
            }
            What::SipResponse(response) if response.status < 300 => Ok(()),
            What::SipResponse(_) => {
                refuse("only SIP can show a SIP failure: choose the carrier sip")
            }
            other => show(other),
        }
    }

    /// The transfer that a bare RPDU opens or answers: the one with its reference, else the
    /// latest that waits.
    fn place(&mut self, direction: Direction, rpdu: &[u8]) -> Option<usize> {
        if is_request(rpdu) {
            let last = self.0.iter().rfind(|known| known.opener == direction);
            let ti = last.map_or(0, |last| (last.ti + 1) % cp::RESERVED_TI);
            return Some(self.open(direction, ti, rpdu));
        }
        let reference = rpdu.get(1).copied();
        let fitting = self
            .0
            .iter()
            .enumerate()
            .filter(|(_, known)| known.opener != direction);
        let ranked =
            fitting.map(|(place, known)| (known.reference == reference, !known.is_answered, place));
        ranked
            .filter(|rank| rank.0 || rank.1)
            .max()
            .map(|rank| rank.2)
    }

    fn open(&mut self, opener: Direction, ti: u8, rpdu: &[u8]) -> usize {
        if self.0.len() == MAX_TRANSFERS {
            self.0.remove(0);
        }
        self.0.push(Transfer {
            opener,
            ti,
            reference: rpdu.get(1).copied(),
            call_id: CallId(0),
            sent: [None; 2],
            is_answered: false,
            is_closed: false,
        });
        self.0.len() - 1
    }
}
