//! A phone that could not be reached: what the HLR is known to hold for it (TS 29.002 23.4, 23.6),
//! and the retransmission that its serving node asked for (23.3.5).

use arrayvec::ArrayVec;

use super::facts::Facts;
use super::invocation::{Answer, Invocation, Request};
use super::outcomes::{ABSENT, MEMORY_EXCEEDED, SUCCESS, reported};
use crate::Rule;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::{Carrier, Conversation, Domain, Role};
use crate::pdu::map::{Key, Operation, Parameters, time_of, waiting_flags as flag};
use crate::track::deadlines::Deadlines;
use crate::track::recorder::{Claim, Recorder};
use crate::track::{Blame, Stamp, Transfer};

const MAX_CENTRES: usize = 4;
const MEMORY: Span = Span::seconds(86_400);
/// How long an alert or a retransmission may take once it is due.
const WAIT: Span = Span::seconds(60);

/// The message waiting data of one MSISDN.
#[derive(Default)]
struct Record {
    imsi: Option<Digits>,
    /// As in mw-Status.
    flags: u8,
    /// For the MSC and for the SGSN.
    diagnostics: [Option<u8>; 2],
    centres: ArrayVec<Digits, MAX_CENTRES>,
    /// Alerts name another MSISDN of this subscriber.
    has_alias: bool,
    /// The frame that showed the memory flag.
    full_since: u64,
    /// A readyForSM that said "present" while that flag was set.
    present_while_full: Option<(u64, Time)>,
    owed_alert: Option<Box<Owed>>,
}

/// A message that should follow the one at `at`.
struct Owed {
    conversation: Conversation,
    transfer: u64,
    at: Stamp,
    due: Time,
    /// What it should follow, for a sentence.
    cause: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Awaited {
    Alert { msisdn: Digits },
    Retransmission { imsi: Digits },
}

pub(super) struct WaitingData {
    records: Table<Digits, Record>,
    msisdn_of: Table<Digits, Digits>,
    retransmissions: Table<Digits, Box<Owed>>,
    deadlines: Deadlines<Awaited>,
}

impl WaitingData {
    pub fn new(budget: &Budget) -> Self {
        Self {
            records: Table::within(budget, "core-waiting-data", MEMORY),
            msisdn_of: Table::within(budget, "core-waiting-data", MEMORY),
            retransmissions: Table::within(budget, "core-waiting-data", MEMORY),
            deadlines: Deadlines::default(),
        }
    }
}

const fn unreachable_flag(domain: Option<Domain>) -> u8 {
    match domain {
        Some(Domain::Packet) => flag::MNRG,
        Some(Domain::Circuit) => flag::MNRF,
        None => flag::MNRF | flag::MNRG,
    }
}

impl Record {
    fn list(&mut self, centre: Option<Digits>, is_listed: bool) {
        self.centres.retain(|known| Some(*known) != centre);
        if is_listed && !self.centres.is_full() {
            self.centres.extend(centre);
        }
    }

    fn clear(&mut self, flags: u8) {
        self.flags &= !flags;
        if self.flags & flag::MCEF == 0 {
            self.present_while_full = None;
        }
    }
}

impl Owed {
    fn after(transfer: &Transfer, at: Stamp, due: Time, cause: String) -> Box<Self> {
        Box::new(Self {
            conversation: transfer.conversation,
            transfer: transfer.id,
            at,
            due,
            cause,
        })
    }
}

pub(super) fn retransmission_time(request: &Request, answer: &Answer) -> Option<Claim> {
    let requested = time_of(
        answer
            .parameters
            .requested_retransmission
            .filter(|_| request.parameters.is_sound)?,
    );
    let (limit, expected) = match request.parameters.maximum_retransmission.map(time_of) {
        Some(maximum) if requested <= maximum => return None,
        Some(maximum) => (
            format!("{} after the maximum of {maximum}", requested - maximum),
            "a time up to the maximum",
        ),
        None => (
            "although the request gave no maximum retransmission time".into(),
            "no requested time",
        ),
    };
    let text = format!(
        "{} asks for another attempt at {requested}, {limit}",
        answer.name
    );
    Some(Claim::new(Rule::MAP_RETRANSMISSION_TIME, answer.at, text).expected(expected))
}

impl WaitingData {
    pub fn msisdn_of(&mut self, imsi: Digits, now: Time) -> Option<Digits> {
        self.msisdn_of.get(&imsi, now).copied()
    }

    fn record_for(&mut self, transfer: &Transfer, now: Time) -> Option<&mut Record> {
        let (msisdn, imsi) = (transfer.conversation.msisdn?, transfer.conversation.imsi);
        if let Some(imsi) = imsi {
            self.msisdn_of.insert(imsi, now, msisdn);
        }
        let record = self
            .records
            .get_or_insert_with(msisdn, now, Record::default);
        record.imsi = imsi.or(record.imsi);
        Some(record)
    }

    /// Whether a report of this failure would tell the HLR nothing new.
    pub fn already_holds(
        &mut self,
        msisdn: Digits,
        centre: Option<Digits>,
        outcome: u8,
        domain: Option<Domain>,
        diagnostic: Option<u8>,
        now: Time,
    ) -> bool {
        let Some(record) = self.records.get(&msisdn, now) else {
            return false;
        };
        // For a gateway without GPRS support, the HLR shows MNRG as MNRF.
        let wanted = if outcome == MEMORY_EXCEEDED {
            flag::MCEF
        } else {
            unreachable_flag(domain) | flag::MNRF
        };
        let is_same_reason = diagnostic.is_none()
            || record.diagnostics == [None; 2]
            || record.diagnostics.contains(&diagnostic);
        centre.is_some_and(|centre| record.centres.contains(&centre))
            && record.flags & wanted != 0
            && is_same_reason
    }

    /// informServiceCentre has come beside this routing query.
    pub fn informed(&mut self, routing: &Transfer, inform: &Parameters, now: Time) {
        let Some(flags) = inform.waiting_flags else {
            return;
        };
        let Some(record) = self.record_for(routing, now) else {
            return;
        };
        record.clear(!flags);
        record.flags = flags;
        record.full_since = routing.steps.last().map_or(0, |step| step.at.frame);
        record.diagnostics = [inform.diagnostic, inform.additional_diagnostic];
        record.has_alias |= inform.has(Key::StoredMsisdn);
        record.list(routing.service_centre, flags & flag::NOT_INCLUDED == 0);
    }

    /// A routing result came without informServiceCentre, so no flag is set.
    pub fn all_clear(&mut self, routing: &Transfer, now: Time) {
        let Some(msisdn) = routing.conversation.msisdn else {
            return;
        };
        if self
            .records
            .get(&msisdn, now)
            .is_some_and(|record| record.owed_alert.is_none())
        {
            self.forget(msisdn, now);
        }
    }

    fn forget(&mut self, msisdn: Digits, now: Time) {
        if let Some(imsi) = self
            .records
            .remove(&msisdn, now)
            .and_then(|record| record.imsi)
        {
            self.msisdn_of.remove(&imsi, now);
        }
    }

    pub fn requested(
        &mut self,
        dialogue: &Facts,
        invocation: &mut Invocation,
        request: &Request,
        recorder: &mut Recorder,
    ) {
        let (transfer, now) = (&mut invocation.transfer, recorder.now);
        let is_from_serving_node = dialogue.party(true).role != Role::Hlr;
        match (invocation.operation, transfer.conversation.imsi) {
            (Operation::Mt, Some(imsi)) => _ = self.retransmissions.remove(&imsi, now),
            (Operation::Alert, Some(imsi)) if is_from_serving_node => {
                if let Some(owed) = self.retransmissions.get(&imsi, now) {
                    (owed.due, owed.cause) = (
                        now + WAIT,
                        format!("the serving node's alert in frame {}", request.at.frame),
                    );
                    self.expect(now + WAIT, Awaited::Retransmission { imsi });
                }
            }
            _ => {}
        }
        let Some(msisdn) = transfer.conversation.msisdn else {
            return;
        };
        let Some(record) = self.records.get(&msisdn, now) else {
            return;
        };
        match invocation.operation {
            Operation::Ready if request.parameters.says_memory_available() => {
                record.clear(flag::MCEF)
            }
            Operation::Ready if record.flags & flag::MCEF != 0 => {
                record.present_while_full = Some((request.at.frame, now))
            }
            Operation::Report
                if reported(&request.parameters).any(|(_, outcome, _)| outcome == SUCCESS) =>
            {
                record.clear(flag::MCEF)
            }
            Operation::Alert if !is_from_serving_node => {
                transfer.conversation.imsi = transfer.conversation.imsi.or(record.imsi);
                record.list(transfer.service_centre, false);
                if let Some((frame, at)) = record.present_while_full.take()
                    && dialogue.is_map()
                    && now - at < WAIT
                    && recorder.trust.is_whole()
                {
                    let text = format!(
                        "the HLR alerts the centre after the phone showed up in frame {frame}, although frame {} showed the memory of \"{msisdn}\" to be full",
                        record.full_since
                    );
                    let claim = Claim::new(Rule::MAP_ALERT_WHILE_MEMORY_FULL, request.at, text);
                    recorder.raise(
                        transfer,
                        claim
                            .blame(Blame::Hlr)
                            .expected("no alert until memory is available"),
                    );
                }
                if record.centres.is_empty() {
                    self.forget(msisdn, now);
                }
            }
            _ => {}
        }
    }

    pub fn answered(
        &mut self,
        dialogue: &Facts,
        invocation: &Invocation,
        request: &Request,
        answer: &Answer,
        now: Time,
    ) {
        let (transfer, fields) = (&invocation.transfer, &request.parameters);
        match invocation.operation {
            Operation::Mt if !answer.is_success => {
                self.retransmission_asked(transfer, request, answer, now)
            }
            Operation::Routing => {
                // A gateway that asks for a new route has taken the message up again.
                if let Some(imsi) = answer.parameters.imsi {
                    self.retransmissions.remove(&imsi, now);
                }
            }
            Operation::Report if answer.is_success && fields.wants_alert() => {
                let has_success = reported(fields).any(|(_, outcome, _)| outcome == SUCCESS);
                if has_success {
                    self.reachable(
                        dialogue,
                        transfer,
                        request,
                        flag::MNRF | flag::MNRG | flag::MCEF,
                        now,
                    );
                } else if let Some(record) = self.record_for(transfer, now) {
                    record.list(transfer.service_centre, true);
                    record.has_alias |= answer.parameters.has(Key::StoredMsisdn);
                    for (domain, outcome, diagnostic) in reported(fields) {
                        if outcome == ABSENT {
                            record.flags |= unreachable_flag(domain);
                            record.diagnostics[usize::from(domain == Some(Domain::Packet))] =
                                diagnostic;
                        } else {
                            record.flags = record.flags & !unreachable_flag(domain) | flag::MCEF;
                            (record.full_since, record.present_while_full) =
                                (request.at.frame, None);
                        }
                    }
                }
            }
            Operation::Ready if answer.is_success => {
                let domain = if fields.has(Key::ReadyForGprs) {
                    Domain::Packet
                } else {
                    Domain::Circuit
                };
                self.reachable(
                    dialogue,
                    transfer,
                    request,
                    unreachable_flag(Some(domain)),
                    now,
                );
            }
            _ => {}
        }
    }

    /// The HLR has accepted word that the phone can receive again.
    fn reachable(
        &mut self,
        dialogue: &Facts,
        transfer: &Transfer,
        request: &Request,
        flags: u8,
        now: Time,
    ) {
        let Some(msisdn) = transfer.conversation.msisdn else {
            return;
        };
        let Some(record) = self.records.get(&msisdn, now) else {
            return;
        };
        record.clear(flags);
        // A centre that reports success waits no longer.
        record.list(transfer.service_centre, false);
        if record.flags & flag::MCEF != 0 {
            return;
        }
        if record.centres.is_empty() || record.has_alias || !dialogue.is_map() {
            return self.forget(msisdn, now);
        }
        record.owed_alert = Some(Owed::after(
            transfer,
            request.at,
            now + WAIT,
            request.name.into(),
        ));
        self.expect(now + WAIT, Awaited::Alert { msisdn });
    }

    fn retransmission_asked(
        &mut self,
        transfer: &Transfer,
        request: &Request,
        answer: &Answer,
        now: Time,
    ) {
        let (Some(requested), Some(imsi)) = (
            answer.parameters.requested_retransmission,
            transfer.conversation.imsi,
        ) else {
            return;
        };
        // The request's start time, if it has one, says what the network's clock read.
        let (requested, clock) = (
            time_of(requested),
            request.parameters.delivery_start.map(time_of),
        );
        let delay = requested
            - clock.map_or(answer.at.time, |clock| {
                clock + (answer.at.time - request.at.time)
            });
        if retransmission_time(request, answer).is_some()
            || !(Span::ZERO..MEMORY - WAIT).contains(&delay)
        {
            return;
        }
        let due = now + delay + WAIT;
        let owed = Owed::after(
            transfer,
            answer.at,
            due,
            format!("the requested time, {requested}"),
        );
        self.retransmissions.insert(imsi, now, owed);
        self.expect(due, Awaited::Retransmission { imsi });
    }

    fn expect(&mut self, due: Time, awaited: Awaited) {
        self.deadlines.add(due, awaited);
        let (records, retransmissions) = (&self.records, &self.retransmissions);
        self.deadlines
            .prune(records.len() + retransmissions.len(), |due, awaited| {
                let owed = match awaited {
                    Awaited::Alert { msisdn } => records
                        .peek(msisdn)
                        .and_then(|record| record.owed_alert.as_ref()),
                    Awaited::Retransmission { imsi } => retransmissions.peek(imsi),
                };
                owed.is_some_and(|owed| owed.due == due)
            });
    }

    pub fn advance(&mut self, recorder: &mut Recorder) {
        while let Some((due, awaited)) = self.deadlines.pop_due(recorder.now) {
            let missed = match awaited {
                Awaited::Alert { msisdn } => self.missed_alert(msisdn, due),
                Awaited::Retransmission { imsi } => self.missed_retransmission(imsi, due),
            };
            if let Some((owed, claim)) = missed
                && !recorder.gap_after(owed.conversation.path, owed.at.frame)
            {
                recorder.raise_apart(&owed.conversation, Some(owed.transfer), claim);
            }
        }
    }

    fn missed_alert(&mut self, msisdn: Digits, due: Time) -> Option<(Box<Owed>, Claim)> {
        let record = self.records.get(&msisdn, due)?;
        let owed = record.owed_alert.take_if(|owed| owed.due == due)?;
        let centre = record.centres.first()?;
        let text = format!(
            "the HLR accepted {} for \"{msisdn}\", but did not alert the waiting centre \"{centre}\" within {WAIT}",
            owed.cause
        );
        let claim = Claim::new(Rule::MAP_ALERT_MISSING, owed.at, text).blame(Blame::Hlr);
        Some((
            owed,
            claim.expected("alertServiceCentre to each waiting centre"),
        ))
    }

    fn missed_retransmission(&mut self, imsi: Digits, due: Time) -> Option<(Box<Owed>, Claim)> {
        self.retransmissions
            .get(&imsi, due)
            .filter(|owed| owed.due == due)?;
        let owed = self.retransmissions.remove(&imsi, due)?;
        let text = format!(
            "the gateway made no new attempt for \"{imsi}\" within {WAIT} of {}",
            owed.cause
        );
        let operation = if owed.conversation.carrier == Carrier::Map {
            "mt-ForwardSM"
        } else {
            "TFR"
        };
        let claim =
            Claim::new(Rule::MAP_RETRANSMISSION_MISSED, owed.at, text).blame(Blame::Gateway);
        Some((
            owed,
            claim.expected(format!("the message again, in a new {operation}")),
        ))
    }
}
