//! Passes on the records that the selection asks for, and counts them.

use std::borrow::Cow;
use std::collections::{BTreeMap, VecDeque};

use super::filter::{Match, Selection};
use super::item::{Item, Shown};
use super::redact::Redactor;
use crate::base::bounded::Table;
use crate::base::budget::DEFAULT_MEMORY;
use crate::base::time::{Span, Time};
use crate::record::tally::Tally;
use crate::track::{Finding, Kind, Message, Record, Transfer};

/// A sixteenth of the memory tells which filters hold for each finished transfer, for its message and
/// for late findings.
const MEMORY_PER_MATCH: usize = 16 * size_of::<Option<Match>>();
/// An eighth keeps transfers whole, in case their message or a late finding selects them.
const MEMORY_PER_HELD: usize = 8 * 1024;
/// For how many transfers findings can wait.
const MAX_WITH_EARLY_FINDINGS: usize = 8192;
/// How many findings that came without their transfer are kept together, in case it is still to come.
pub(crate) const MAX_EARLY_FINDINGS: usize = 64;

/// The match of each transfer, by its id. Ids count up from 1.
#[derive(Default)]
struct Matches {
    first: u64,
    all: VecDeque<Option<Match>>,
}

impl Matches {
    fn get(&mut self, id: u64) -> Option<&mut Match> {
        self.all
            .get_mut(id.checked_sub(self.first)? as usize)?
            .as_mut()
    }

    fn insert(&mut self, id: u64, matched: Match, most: usize) {
        while id >= self.first + self.all.len() as u64 {
            if self.all.len() >= most {
                self.all.pop_front();
                self.first += 1;
            }
            self.all.push_back(None);
        }
        if let Some(place) = id.checked_sub(self.first) {
            self.all[place as usize] = Some(matched);
        }
    }
}

/// Selects, redacts and counts the records of one timeline.
pub(crate) struct Selector<'a> {
    selection: &'a Selection,
    selects_all: bool,
    memory: usize,
    period: (Time, Time),
    redactor: Option<&'a mut Redactor>,
    matches: Matches,
    /// Transfers that lack only a chosen rule or number, which may still come with their message.
    held: BTreeMap<u64, Transfer>,
    /// Findings that came apart from their transfer, by its id.
    early: Table<u64, Vec<Finding>>,
    /// How many transfers were forgotten before their message came, or lost their early findings.
    pub forgotten: u64,
    pub tally: Tally,
}

impl<'a> Selector<'a> {
    pub fn new(selection: &'a Selection, redactor: Option<&'a mut Redactor>) -> Self {
        Self {
            selection,
            selects_all: *selection == Selection::default(),
            period: selection.period(Time::default()),
            redactor,
            memory: DEFAULT_MEMORY,
            matches: Matches::default(),
            held: BTreeMap::new(),
            early: Table::new(MAX_WITH_EARLY_FINDINGS, Span(i64::MAX)),
            forgotten: 0,
            tally: Tally::default(),
        }
    }

    /// `memory` is the budget of the whole program.
    pub fn within(self, memory: usize) -> Self {
        Self { memory, ..self }
    }

    /// Gives the time of the first frame, from which relative times count.
    pub fn begin(&mut self, first: Time) {
        self.period = self.selection.period(first);
    }

    pub fn take(&mut self, record: Record<'_>, show: &mut dyn FnMut(&Item<'_>)) {
        if let Some(redactor) = &mut self.redactor {
            redactor.meet(record);
        }
        match record {
            Record::Finding(finding, transfer) => self.finding(finding, transfer, show),
            Record::Transfer(transfer) => self.transfer(transfer, show),
            Record::Message(message) => self.message(message, show),
            Record::Attempt(attempt) => {
                let matched = self.selection.matches_attempt(attempt, self.period);
                self.tally.in_scope += u64::from(matched.is_in_scope());
                let may_be_to_number =
                    attempt.kind == Kind::Mt && attempt.conversation.msisdn.is_none();
                if matched.is_whole() {
                    self.tally.attempts += 1;
                    let redacted = self.redactor.as_mut().map(|r| r.attempt(attempt));
                    show(&Item::Attempt(redacted.as_ref().unwrap_or(attempt)));
                } else if may_be_to_number && matched.with_number().is_whole() {
                    self.tally.unknown_recipients += 1;
                }
            }
            Record::Summary(_) => {
                for transfer in std::mem::take(&mut self.held).values() {
                    self.show_transfer(transfer, false, show);
                }
                if !self.selects_all {
                    self.forgotten += self.early.evicted();
                }
            }
        }
    }

    fn finding(
        &mut self,
        finding: &Finding,
        open: Option<&Transfer>,
        show: &mut dyn FnMut(&Item<'_>),
    ) {
        let verdict = self.selection.takes_finding(finding, self.period);
        if open.is_some() {
            // An undecided finding comes again with its transfer.
            if verdict == Some(true) {
                self.show_finding(finding, open, show);
            }
            return;
        }
        if let Some(id) = finding
            .transfer
            .filter(|&id| self.matches.get(id).is_none())
        {
            let early = self
                .early
                .get_or_insert_with(id, Time::default(), || Vec::with_capacity(1));
            if early.len() < MAX_EARLY_FINDINGS {
                early.push(finding.clone());
            }
        }
        let id = finding.transfer.filter(|_| verdict != Some(false));
        let known = id.and_then(|id| self.matches.get(id));
        let matched = known.map(|matched| {
            *matched = matched.with_rule();
            matched.is_whole()
        });
        if verdict.or(matched) == Some(true) {
            let held = id.and_then(|id| self.held.remove(&id));
            self.show_finding(finding, held.as_ref(), show);
            if let Some(mut transfer) = held {
                transfer.findings.push(finding.clone());
                self.show_transfer(&transfer, true, show);
            }
        } else if let Some(held) = id.and_then(|id| self.held.get_mut(&id)) {
            held.findings.push(finding.clone());
        }
    }

    fn transfer(&mut self, transfer: &Transfer, show: &mut dyn FnMut(&Item<'_>)) {
        let mut transfer = Cow::Borrowed(transfer);
        for finding in self
            .early
            .remove(&transfer.id, Time::default())
            .unwrap_or_default()
        {
            if !transfer.findings.contains(&finding) {
                transfer.to_mut().findings.push(finding);
            }
        }
        let transfer = &*transfer;
        self.tally.transfers_in_trace += 1;
        if self.selects_all {
            self.tally.in_scope += 1;
            return self.show_transfer(transfer, true, show);
        }
        let matched = self.selection.matches(transfer, self.period);
        self.tally.in_scope += u64::from(matched.is_in_scope());
        self.matches
            .insert(transfer.id, matched, self.memory / MEMORY_PER_MATCH);
        if matched.is_whole() {
            self.show_undecided_findings(transfer, show);
        } else if matched.may_become_whole() {
            self.held.insert(transfer.id, transfer.clone());
            if self.held.len() > self.memory / MEMORY_PER_HELD
                && let Some((_, oldest)) = self.held.pop_first()
            {
                self.forgotten += u64::from(matches!(oldest.kind, Kind::Mo | Kind::Mt));
                self.show_transfer(&oldest, false, show);
            }
            return;
        }
        self.show_transfer(transfer, matched.is_whole(), show);
    }

    /// Those that could not be shown until it was known whether their transfer is selected.
    fn show_undecided_findings(&mut self, transfer: &Transfer, show: &mut dyn FnMut(&Item<'_>)) {
        for finding in &transfer.findings {
            if self.selection.takes_finding(finding, self.period).is_none() {
                self.show_finding(finding, Some(transfer), show);
            }
        }
    }

    /// Also decides on the transfers that were held for it.
    fn takes_message(&mut self, message: &Message, show: &mut dyn FnMut(&Item<'_>)) -> bool {
        let content = self.selection.content_of(message);
        let has_party = self.selection.has_party(&content);
        let mut legs = Match::NONE;
        for leg in &message.legs {
            let matched = self.matches.get(leg.id).map(|matched| {
                if has_party {
                    *matched = matched.with_party_of_message();
                }
                *matched
            });
            self.forgotten += u64::from(matched.is_none());
            legs = legs.or(matched);
            if let Some(transfer) = self.held.remove(&leg.id) {
                let is_selected = matched.is_some_and(Match::is_whole);
                if is_selected {
                    self.show_undecided_findings(&transfer, show);
                }
                self.show_transfer(&transfer, is_selected, show);
            }
        }
        let matched = self
            .selection
            .matches_message(message.outcome, &content, legs);
        self.tally.in_scope += u64::from(matched.is_in_scope());
        let may_be_to_number = content.to.is_none()
            && message.legs.iter().any(|leg| leg.kind == Kind::Mt)
            && matched.with_number().is_whole();
        self.tally.unknown_recipients += u64::from(may_be_to_number && !matched.is_whole());
        matched.is_whole()
    }

    fn message(&mut self, message: &Message, show: &mut dyn FnMut(&Item<'_>)) {
        let is_selected = self.selects_all || self.takes_message(message, show);
        if is_selected {
            self.tally.count_message(message);
        }
        let redacted = self.redactor.as_mut().map(|r| r.message(message));
        show(&Item::Message(Shown {
            record: redacted.as_ref().map_or(message, |(record, _)| record),
            redacted: redacted.as_ref().map(|(_, content)| content),
            is_selected,
        }));
    }

    fn show_finding(
        &mut self,
        finding: &Finding,
        transfer: Option<&Transfer>,
        show: &mut dyn FnMut(&Item<'_>),
    ) {
        let fault = self.tally.count_finding(finding, transfer);
        match &mut self.redactor {
            None => show(&Item::Finding(finding, transfer, fault)),
            Some(redactor) => {
                let transfer = transfer.map(|transfer| redactor.transfer(transfer).0);
                show(&Item::Finding(
                    &redactor.finding(finding),
                    transfer.as_ref(),
                    fault,
                ));
            }
        }
    }

    fn show_transfer(
        &mut self,
        transfer: &Transfer,
        is_selected: bool,
        show: &mut dyn FnMut(&Item<'_>),
    ) {
        let redacted = self.redactor.as_mut().map(|r| r.transfer(transfer));
        let record = redacted.as_ref().map_or(transfer, |(record, _)| record);
        if is_selected {
            self.tally.count_transfer(record);
        }
        show(&Item::Transfer(Shown {
            record,
            redacted: redacted.as_ref().map(|(_, content)| content),
            is_selected,
        }));
    }
}
