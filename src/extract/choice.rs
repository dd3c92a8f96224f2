//! Which transfers go into an excerpt, and whether it is judged as they were.

use foldhash::{HashMap, HashSet};

use super::gather::{Step, Wanted};
use crate::base::digits::Digits;
use crate::base::time::Time;
use crate::event::{Carrier, ConversationId};
use crate::select::{Item, Selection, Selector};
use crate::track::{Finding, Kind, Outcome, Record, Report, Summary, Transfer};
use crate::{Rule, Severity};

/// What has to be the same in both files. Ids and frame numbers are not.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    Transfer(Carrier, Kind, Outcome, Time),
    Finding(Rule, Severity, Time),
}

impl Fact {
    fn of_transfer(transfer: &Transfer) -> Self {
        let first = transfer
            .steps
            .iter()
            .find(|step| step.kind.is_sms_message());
        let time = first.map_or(transfer.start, |step| step.at.time);
        Self::Transfer(
            transfer.conversation.carrier,
            transfer.kind,
            transfer.outcome,
            time,
        )
    }

    fn of_finding(finding: &Finding) -> Self {
        Self::Finding(finding.rule, finding.severity, finding.at.time)
    }

    fn is_alarm(&self) -> bool {
        matches!(self, Self::Finding(_, severity, _) if *severity > Severity::Note)
    }
}

/// The transfers whose frames are to be written.
#[derive(Default)]
pub(crate) struct Choice {
    pub wanted: HashMap<ConversationId, Wanted>,
    pub transfers: HashSet<u64>,
    /// Messages whose conversation is not known, such as that of a finding without a transfer.
    pub strays: Wanted,
    /// The transfers that chosen findings belong to.
    named: HashSet<u64>,
    /// The other legs, parts and attempts of their messages.
    legs: HashSet<u64>,
    subscribers: HashSet<Digits>,
}

impl Choice {
    pub fn lacks_named_transfers(&self) -> bool {
        !self.named.is_subset(&self.transfers)
    }

    fn add(&mut self, transfer: &Transfer) {
        let conversation = &transfer.conversation;
        if !self.transfers.insert(transfer.id) {
            return;
        }
        self.subscribers
            .extend(conversation.imsi.into_iter().chain(conversation.msisdn));
        let wanted = self.wanted.entry(conversation.id).or_default();
        for step in &transfer.steps {
            let step = Step::new(step.at.frame, transfer.octets(step.octets));
            wanted.add(step);
            // One that falls back to an older MAP version goes on in a second dialogue.
            if conversation.carrier.is_core() {
                self.strays.add(step);
            }
        }
        let times = transfer.steps.iter().map(|step| step.at.time);
        if let Some((start, end)) = times.clone().min().zip(times.max()) {
            wanted.period(start, end);
        }
    }
}

/// The first reading: makes the choice that the selection asks for.
pub(crate) struct Choosing<'a> {
    selector: Selector<'a>,
    /// Whether rules are chosen, in which case their notes count too.
    names_rules: bool,
    pub choice: Choice,
    pub verdict: Verdict,
    pub summary: Summary,
}

impl<'a> Choosing<'a> {
    pub fn new(selection: &'a Selection) -> Self {
        Self {
            selector: Selector::new(selection, None),
            names_rules: !selection.rules.is_empty(),
            choice: Choice::default(),
            verdict: Verdict::default(),
            summary: Summary::default(),
        }
    }

    pub fn transfers_in_trace(&self) -> u64 {
        self.selector.tally.transfers_in_trace
    }
}

impl Report for Choosing<'_> {
    fn begins(&mut self, first: Time) {
        self.selector.begin(first);
    }

    fn record(&mut self, record: Record<'_>) {
        let (choice, verdict) = (&mut self.choice, &mut self.verdict);
        self.selector.take(record, &mut |item| match item {
            Item::Transfer(transfer) if transfer.is_selected => {
                choice.add(transfer);
                verdict.imsis.extend(transfer.conversation.imsi);
                verdict.required.insert(Fact::of_transfer(transfer));
                verdict.required.extend(
                    transfer
                        .findings
                        .iter()
                        .map(Fact::of_finding)
                        .filter(Fact::is_alarm),
                );
            }
            Item::Finding(finding, _) => {
                let fact = Some(Fact::of_finding(finding))
                    .filter(|fact| fact.is_alarm() || self.names_rules);
                verdict.required.extend(fact);
                choice.named.extend(finding.transfer);
                if finding.transfer.is_none() {
                    choice.strays.add(Step::new(finding.at.frame, &[]));
                }
            }
            Item::Message(message)
                if message
                    .legs
                    .iter()
                    .any(|leg| choice.transfers.contains(&leg.id)) =>
            {
                choice.legs.extend(message.legs.iter().map(|leg| leg.id));
            }
            _ => {}
        });
        match record {
            Record::Finding(finding, _) => {
                verdict
                    .allowed
                    .extend(Some(Fact::of_finding(finding)).filter(Fact::is_alarm));
            }
            Record::Summary(summary) => self.summary = summary.clone(),
            _ => {}
        }
    }
}

/// Which other transfers a verdict may rest on, the nearest first.
#[derive(Clone, Copy)]
pub(crate) enum Circle {
    Finding,
    Message,
    Connection,
    Subscriber,
}

/// A further reading: adds a circle of transfers to a choice.
pub(crate) struct Widening<'a> {
    pub choice: &'a mut Choice,
    pub circle: Circle,
}

impl Report for Widening<'_> {
    fn record(&mut self, record: Record<'_>) {
        let Record::Transfer(transfer) = record else {
            return;
        };
        let (choice, conversation) = (&mut *self.choice, &transfer.conversation);
        let mut identities = conversation.imsi.into_iter().chain(conversation.msisdn);
        if match self.circle {
            Circle::Finding => choice.named.contains(&transfer.id),
            Circle::Message => choice.legs.contains(&transfer.id),
            Circle::Connection => choice.wanted.contains_key(&conversation.id),
            Circle::Subscriber => identities.any(|identity| choice.subscribers.contains(&identity)),
        } {
            choice.add(transfer);
        }
    }
}

/// What the original says of the chosen transfers.
#[derive(Default)]
pub(crate) struct Verdict {
    required: HashSet<Fact>,
    /// All its errors and warnings.
    allowed: HashSet<Fact>,
    imsis: HashSet<Digits>,
}

impl Verdict {
    pub fn has_its_imsis_in(&self, excerpt: &Facts) -> bool {
        self.imsis.is_subset(&excerpt.1)
    }

    pub fn is_kept_by(&self, excerpt: &Facts) -> bool {
        let mut alarms = excerpt.0.iter().filter(|fact| fact.is_alarm());
        self.required.is_subset(&excerpt.0) && alarms.all(|alarm| self.allowed.contains(alarm))
    }
}

/// All that an excerpt says, and the IMSIs of its transfers.
#[derive(Default)]
pub(crate) struct Facts(HashSet<Fact>, HashSet<Digits>);

impl Report for Facts {
    fn record(&mut self, record: Record<'_>) {
        self.0.extend(match record {
            Record::Transfer(transfer) => {
                self.1.extend(transfer.conversation.imsi);
                Some(Fact::of_transfer(transfer))
            }
            Record::Finding(finding, _) => Some(Fact::of_finding(finding)),
            _ => None,
        });
    }
}
