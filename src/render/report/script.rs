//! Transfers written back as an exchange script.

use std::io;

use super::{Ending, View, words};
use crate::Severity;
use crate::carrier::script::ScriptWriter;
use crate::event::{Event, SipRequest, SipResponse, What};
use crate::render::escape;
use crate::select::Item;
use crate::time::{Span, Time};
use crate::track::{Outcome, Step, StepKind, Transfer};

/// Lines must be in order, so all transfers are held to the end.
const MAX_TRANSFERS: usize = 10_000;
/// Longer than any timer.
const MAX_SILENCE: Span = Span::seconds(3600);

#[derive(Default)]
pub(crate) struct Script {
    transfers: Vec<Transfer>,
    is_overfull: bool,
    /// The first frame that could not be written, and why.
    unwritten: Option<String>,
}

impl Script {
    /// Why the script does not hold all that was selected.
    pub fn shortfall(&self) -> Option<String> {
        let overfull = self.is_overfull.then(|| {
            format!(
                "the script stops at {MAX_TRANSFERS} transfers: select fewer, as with --transfer"
            )
        });
        overfull.or_else(|| self.unwritten.clone())
    }

    fn write(&mut self, ending: &Ending<'_>) -> io::Result<Vec<u8>> {
        self.transfers.sort_by_key(|transfer| transfer.id);
        let mut writer = ScriptWriter::new(Vec::new());
        writer.comment(format_args!("From {}", escape::terminal(ending.name)))?;
        let mut steps = Vec::new();
        for transfer in &self.transfers {
            let (about, outcome) = (words::transfer(transfer), transfer.outcome.name());
            writer.comment(format_args!("transfer {}: {about}; {outcome}", transfer.id))?;
            if let left_out @ 1.. = transfer.steps_left_out {
                writer.comment(format_args!("  its last {left_out} messages were not kept"))?;
            }
            steps.extend(transfer.steps.iter().map(|step| (transfer, step)));
        }
        steps.sort_by_key(|(_, step)| step.at.frame);
        // A release, for one, is a step of every transfer on its connection.
        steps.dedup_by_key(|(transfer, step)| {
            (
                transfer.conversation.id,
                step.at,
                step.label,
                transfer.octets(step.octets),
            )
        });
        let mut last = Time::MIN;
        for (transfer, step) in steps {
            last = last.max(step.at.time);
            if let Err(error) = line(transfer, step, &mut writer) {
                let cause = format!("frame {} is left out: {error}", step.at.frame);
                writer.comment(&cause)?;
                self.unwritten.get_or_insert(cause);
            }
        }
        // A timer's verdict rests on the silence after the last message.
        let rests_on_silence = self.transfers.iter().any(|transfer| {
            transfer.outcome == Outcome::Failed
                || transfer
                    .findings
                    .iter()
                    .any(|f| f.severity > Severity::Note)
        });
        if let Some((_, end)) = ending.summary.period.filter(|_| rests_on_silence) {
            writer.end(end.min(last + MAX_SILENCE))?;
        }
        Ok(writer.into_inner())
    }
}

fn line(transfer: &Transfer, step: &Step, writer: &mut ScriptWriter<Vec<u8>>) -> io::Result<()> {
    let (octets, direction) = (transfer.octets(step.octets), step.direction);
    let request = transfer
        .steps
        .iter()
        .find(|own| Some(own.at) == transfer.request);
    let answered = request.and_then(|request| request.call_id);
    let answered = answered.filter(|_| request.map(|request| request.direction) != Some(direction));
    let what = match (step.kind, step.call_id.zip(step.code)) {
        (StepKind::Cp, _) => What::Cp {
            octets,
            direction,
            sapi: None,
        },
        (StepKind::Rp, _) => What::Rp {
            octets,
            direction,
            sip: step.call_id.map(|call_id| SipRequest {
                call_id,
                in_reply_to: answered.as_slice(),
            }),
        },
        (StepKind::SipResponse, Some((call_id, status))) => {
            What::SipResponse(SipResponse { call_id, status })
        }
        (StepKind::ServiceRequest, _) => What::ServiceRequest,
        (StepKind::Release, _) => What::Released {
            by: direction,
            cause: None,
        },
        (StepKind::NotDelivered, _) => What::NotDelivered { cause: step.label },
        (StepKind::SipResponse, None) => return Ok(()),
        (StepKind::Tcap | StepKind::Diameter | StepKind::Gsup, _) => {
            return match direction.filter(|_| !octets.is_empty()) {
                Some(way) => writer.core(step.at.time, &transfer.conversation, way, octets),
                None => Err(io::Error::other(
                    "--redact keeps no octets of the core network; select other carriers",
                )),
            };
        }
    };
    writer.event(&Event {
        frame: step.at.frame,
        time: step.at.time,
        conversation: &transfer.conversation,
        what,
    })
}

impl View for Script {
    fn item(&mut self, item: &Item<'_>, _out: &mut String) {
        if let Item::Transfer(transfer) = item
            && transfer.is_selected
        {
            self.is_overfull = self.transfers.len() == MAX_TRANSFERS;
            if !self.is_overfull {
                self.transfers.push(Transfer::clone(transfer));
            }
        }
    }

    fn end(&mut self, ending: &Ending<'_>, out: &mut String) {
        if !self.transfers.is_empty() {
            // Writing to memory cannot fail.
            *out += &String::from_utf8_lossy(&self.write(ending).unwrap_or_default());
        }
    }
}
