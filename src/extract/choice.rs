//! Which transfers go into an excerpt, and whether it is judged as they were.

use foldhash::HashSet;

use super::gather::{Step, Wanted};
use crate::Severity;
use crate::base::digest::digest;
use crate::base::time::Time;
use crate::event::Conversation;
use crate::select::{Item, Selection, Selector};
use crate::track::{Finding, Record, Report, Summary, Transfer};

/// A digest of something that has to be the same in both files. Ids and frame numbers are not.
type Fact = u64;

fn fact_of_transfer(transfer: &Transfer) -> Fact {
    let first = (transfer.steps.iter()).find(|step| step.kind.is_sms_message());
    let time = first.map_or(transfer.start, |step| step.at.time);
    let carrier = transfer.conversation.carrier;
    digest((carrier, transfer.kind, transfer.outcome, time))
}

fn fact_of_finding(finding: &Finding) -> Fact {
    digest((finding.rule, finding.severity, finding.at.time))
}

fn alarm(finding: &Finding) -> Option<Fact> {
    (finding.severity > Severity::Note).then(|| fact_of_finding(finding))
}

/// The transfers whose frames are to be written.
#[derive(Default)]
pub(super) struct Choice {
    pub wanted: Wanted,
    pub transfers: HashSet<u64>,
    /// The transfers that chosen findings belong to.
    named: HashSet<u64>,
    /// The other legs, parts and attempts of their messages.
    legs: HashSet<u64>,
    /// Digests of IMSIs and numbers.
    subscribers: HashSet<u64>,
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
        self.subscribers.extend(identities(conversation));
        // One that falls back to an older MAP version goes on in a second dialogue.
        let known = (!conversation.carrier.is_core()).then_some(conversation.id);
        for step in &transfer.steps {
            let step = Step::new(step.at.frame, transfer.octets(step.octets));
            self.wanted.add_step(known, step);
        }
        let times = transfer.steps.iter().map(|step| step.at.time);
        let period = times.clone().min().zip(times.max());
        (self.wanted).add_conversation(conversation.id, period.map(Into::into));
    }
}

fn identities(conversation: &Conversation) -> impl Iterator<Item = u64> + use<> {
    (conversation.imsi.into_iter().chain(conversation.msisdn)).map(digest)
}

/// The first reading: makes the choice that the selection asks for.
pub(crate) struct Choosing<'a> {
    selector: Selector<'a>,
    /// Whether rules are chosen, in which case their notes count too.
    names_rules: bool,
    pub(super) choice: Choice,
    pub(super) verdict: Verdict,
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
                verdict.imsis.extend(transfer.conversation.imsi.map(digest));
                verdict.required.insert(fact_of_transfer(transfer));
                (verdict.required).extend(transfer.findings.iter().filter_map(alarm));
            }
            Item::Finding(finding, ..) => {
                if self.names_rules || alarm(finding).is_some() {
                    verdict.required.insert(fact_of_finding(finding));
                }
                choice.named.extend(finding.transfer);
                if finding.transfer.is_none() {
                    choice
                        .wanted
                        .add_step(None, Step::new(finding.at.frame, &[]));
                }
            }
            Item::Message(message)
                if message
                    .legs
                    .iter()
                    .any(|leg| choice.transfers.contains(&leg.id)) =>
            {
                let legs = message.legs.iter().map(|leg| leg.id);
                choice
                    .legs
                    .extend(legs.filter(|id| !choice.transfers.contains(id)));
            }
            _ => {}
        });
        match record {
            Record::Finding(finding, _) => verdict.allowed.extend(alarm(finding)),
            Record::Summary(summary) => self.summary = summary.clone(),
            _ => {}
        }
    }
}

/// Which other transfers a verdict may rest on, the nearest first.
#[derive(Clone, Copy)]
pub(super) enum Relation {
    Finding,
    Message,
    Connection,
    Subscriber,
}

/// A further reading: adds a kind of related transfers to a choice.
pub(super) struct Widening<'a> {
    pub choice: &'a mut Choice,
    pub relation: Relation,
}

impl Report for Widening<'_> {
    fn record(&mut self, record: Record<'_>) {
        let Record::Transfer(transfer) = record else {
            return;
        };
        let (choice, conversation) = (&mut *self.choice, &transfer.conversation);
        let mut identities = identities(conversation);
        if match self.relation {
            Relation::Finding => choice.named.contains(&transfer.id),
            Relation::Message => choice.legs.contains(&transfer.id),
            Relation::Connection => choice.wanted.has(conversation.id),
            Relation::Subscriber => {
                identities.any(|identity| choice.subscribers.contains(&identity))
            }
        } {
            choice.add(transfer);
        }
    }
}

/// What the original says of the chosen transfers.
#[derive(Default)]
pub(super) struct Verdict {
    required: HashSet<Fact>,
    /// All its errors and warnings.
    allowed: HashSet<Fact>,
    imsis: HashSet<u64>,
}

/// Compares the records of an excerpt with the verdict on its original.
pub(super) struct Comparison<'a> {
    allowed: &'a HashSet<Fact>,
    missing: HashSet<Fact>,
    missing_imsis: HashSet<u64>,
    has_new_alarm: bool,
}

impl<'a> Comparison<'a> {
    pub fn new(verdict: &'a Verdict) -> Self {
        Self {
            allowed: &verdict.allowed,
            missing: verdict.required.clone(),
            missing_imsis: verdict.imsis.clone(),
            has_new_alarm: false,
        }
    }

    pub fn has_all_imsis(&self) -> bool {
        self.missing_imsis.is_empty()
    }

    pub fn is_faithful(&self) -> bool {
        self.missing.is_empty() && !self.has_new_alarm
    }
}

impl Report for Comparison<'_> {
    fn record(&mut self, record: Record<'_>) {
        match record {
            Record::Transfer(transfer) => {
                if let Some(imsi) = transfer.conversation.imsi {
                    self.missing_imsis.remove(&digest(imsi));
                }
                self.missing.remove(&fact_of_transfer(transfer));
            }
            Record::Finding(finding, _) => {
                self.missing.remove(&fact_of_finding(finding));
                self.has_new_alarm |= alarm(finding).is_some_and(|it| !self.allowed.contains(&it));
            }
            _ => {}
        }
    }
}
