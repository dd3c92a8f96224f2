//! Transfers written back as an exchange script.

use std::collections::{BTreeSet, HashMap};
use std::io;

use super::view::{Ending, View};
use super::words;
use crate::base::time::{Span, Time};
use crate::capture::Input;
use crate::checker::{self, Config};
use crate::event::{Carrier, Event, SipRequest, SipResponse, What};
use crate::framing::cause::Notice;
use crate::record::tally::Outcomes;
use crate::render::escape;
use crate::script::ScriptWriter;
use crate::select::Item;
use crate::track::{Finding, Outcome, Record, Report, Step, StepKind, Transfer};
use crate::{Direction, Rule, Severity};

/// Lines must be in order, so all transfers are held to the end.
const MAX_TRANSFERS: usize = 10_000;
/// Longer than any timer.
const MAX_SILENCE: Span = Span::seconds(3600);

type Writer = ScriptWriter<Vec<u8>>;

/// What a script must reproduce.
#[derive(Default, PartialEq)]
struct Verdicts {
    outcomes: Outcomes,
    alarms: BTreeSet<&'static str>,
}

impl Verdicts {
    fn note(&mut self, finding: &Finding) {
        if finding.severity > Severity::Note {
            self.alarms.insert(finding.rule.name());
        }
    }

    fn words(&self) -> String {
        let outcomes = (self.outcomes.total() > 0).then(|| self.outcomes.to_string());
        let alarms = self.alarms.iter().map(|&rule| rule.to_owned());
        let all = [outcomes.unwrap_or("no transfer".to_owned())]
            .into_iter()
            .chain(alarms);
        words::join(all, ", ")
    }
}

impl Report for Verdicts {
    fn record(&mut self, record: Record<'_>) {
        match record {
            Record::Finding(finding, _) => self.note(finding),
            Record::Transfer(transfer) => self.outcomes.add(transfer.outcome, 1),
            _ => {}
        }
    }
}

pub(crate) struct Script {
    config: Config,
    transfers: Vec<Transfer>,
    original: Verdicts,
    is_overfull: bool,
    /// The first frame that could not be written, and why.
    unwritten: Option<String>,
    /// How the script's verdict differs from that of the trace, which may rest on other frames.
    pub difference: Option<String>,
}

impl Script {
    pub fn new(config: Config) -> Self {
        Self {
            config,
            transfers: Vec::new(),
            original: Verdicts::default(),
            is_overfull: false,
            unwritten: None,
            difference: None,
        }
    }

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
        let last_frames: HashMap<_, _> = steps
            .iter()
            .map(|(transfer, step)| (transfer.conversation.id, step.at.frame))
            .collect();
        let mut causes: Vec<_> = (self.transfers.iter())
            .filter_map(|transfer| Some((transfer.obstacle.as_deref()?, &transfer.conversation)))
            .collect();
        causes.sort_by_key(|(obstacle, _)| obstacle.frame);
        causes.dedup_by_key(|(obstacle, conversation)| (obstacle.frame, conversation.id));
        let mut causes = causes.into_iter().peekable();
        let mut write_causes = |before: u64, writer: &mut Writer| {
            let mut due = std::iter::from_fn(|| causes.next_if(|(cause, _)| cause.frame < before));
            due.try_for_each(|(cause, conversation)| {
                let is_near = cause.node.role <= conversation.ends[0].role;
                let by = if is_near {
                    Direction::Up
                } else {
                    Direction::Down
                };
                writer.cause(cause.time, conversation, cause.name, by)
            })
        };
        let mut open = HashMap::new();
        let mut last = Time::MIN;
        for (transfer, step) in steps {
            write_causes(step.at.frame, &mut writer)?;
            let conversation = &transfer.conversation;
            // No transfer keeps the release that follows it, but a subscriber's next connection
            // implies one.
            let is_known = conversation.imsi.is_some() || conversation.carrier == Carrier::Script;
            let subscriber = (conversation.carrier, conversation.imsi, conversation.domain);
            if is_known
                && matches!(step.kind, StepKind::Cp | StepKind::ServiceRequest)
                && let Some(earlier) = open.insert(subscriber, transfer)
                && earlier.conversation.id != conversation.id
                && last_frames[&earlier.conversation.id] < step.at.frame
                && matches!(earlier.outcome, Outcome::Acked | Outcome::Rejected)
                && !earlier
                    .steps
                    .iter()
                    .any(|step| step.kind == StepKind::Release)
            {
                line(
                    earlier,
                    &Step::new(step.at, StepKind::Release, None, ""),
                    &mut writer,
                )?;
            }
            // A script claims to be complete, unless it says otherwise.
            if !conversation.two_way || transfer.request.is_none() {
                writer.gap(step.at.time)?;
            }
            last = last.max(step.at.time);
            if let Err(error) = line(transfer, step, &mut writer) {
                let cause = format!("frame {} is left out: {error}", step.at.frame);
                writer.comment(&cause)?;
                self.unwritten.get_or_insert(cause);
            }
        }
        write_causes(u64::MAX, &mut writer)?;
        // A timer's verdict rests on the silence after the last message.
        let rests_on_silence =
            self.original.outcomes.of(Outcome::Failed) > 0 || !self.original.alarms.is_empty();
        if let Some((_, end)) = ending.summary.period.filter(|_| rests_on_silence) {
            writer.end(end.min(last + MAX_SILENCE))?;
        }
        Ok(writer.into_inner())
    }
}

fn line(transfer: &Transfer, step: &Step, writer: &mut Writer) -> io::Result<()> {
    let (octets, direction) = (transfer.octets(step.octets), step.direction);
    let request = transfer
        .steps
        .iter()
        .find(|own| Some(own.at) == transfer.request);
    let answered = request.and_then(|request| request.call_id);
    let answered = answered.filter(|_| request.map(|request| request.direction) != Some(direction));
    let lacks_header = |f: &Finding| f.rule == Rule::SIP_IN_REPLY_TO_MISSING && f.at == step.at;
    let answered = answered.filter(|_| !transfer.findings.iter().any(lacks_header));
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
                call_id_text: &[],
                in_reply_to: answered.as_slice(),
                hop: None,
            }),
        },
        (StepKind::SipResponse, Some((call_id, status))) => What::SipResponse(SipResponse {
            call_id,
            status,
            refusal: None,
        }),
        (StepKind::ServiceRequest, _) => What::ServiceRequest,
        (StepKind::Release, _) => What::Released {
            by: direction,
            cause: None,
        },
        (StepKind::NotDelivered, _) => What::NotDelivered {
            cause: Notice::new(step.label, None),
        },
        (StepKind::At, _) => {
            return Err(io::Error::other("a script has no line for an AT dialogue"));
        }
        (StepKind::SipResponse, None) => return Ok(()),
        (StepKind::Tcap | StepKind::Diameter | StepKind::Gsup | StepKind::Smpp, _) => {
            return match direction.filter(|_| !octets.is_empty()) {
                Some(way) => writer.core(step.at.time, &transfer.conversation, way, octets),
                None => Err(io::Error::other(
                    "--redact keeps no octets of the core network or of SMPP; select other carriers",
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
        match item {
            Item::Finding(finding, ..) => self.original.note(finding),
            Item::Transfer(transfer) if transfer.is_selected => {
                self.is_overfull = self.transfers.len() == MAX_TRANSFERS;
                if !self.is_overfull {
                    self.original.record(Record::Transfer(transfer));
                    transfer.findings.iter().for_each(|f| self.original.note(f));
                    self.transfers.push(Transfer::clone(transfer));
                }
            }
            _ => {}
        }
    }

    fn end(&mut self, ending: &Ending<'_>, out: &mut String) {
        let mut script = Vec::new();
        if !self.transfers.is_empty() {
            // Writing to memory cannot fail.
            script = self.write(ending).unwrap_or_default();
        }
        *out += &String::from_utf8_lossy(&script);
        let mut again = Verdicts::default();
        let inputs = vec![Input::from_octets("", script)];
        let errors = checker::judge(inputs, &self.config, &mut again, |_, _| true);
        if again != Verdicts::default() {
            *out += &format!(
                "expect {}\n",
                again.words().replace("no transfer", "0 acked")
            );
        }
        self.difference = (!errors.is_empty() && !self.transfers.is_empty()
            || again != self.original)
            .then(|| {
                let (original, again) = (self.original.words(), again.words());
                format!(
                    "the trace gives {original}, but the script gives {again}: \
                 the verdict rests on more than these messages; `smstrace extract` keeps more"
                )
            });
    }
}
