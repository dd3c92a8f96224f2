//! Rules that span a subscriber's transfers: repeats of an SMS-SUBMIT (TS 23.040 9.2.3.6), duplicate
//! deliveries, status reports, RP-SMMA and cause 69.

use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::time::{Span, Time};
use crate::event::{Conversation, ConversationId, Domain};
use crate::track::deadlines::Deadlines;
use crate::track::record::Blame;
use crate::track::recorder::{Claim, Recorder};
use crate::track::rp::smma::{self, Ending, Input, State, blame_phone};
use crate::track::subscriber::Subscriber;
use crate::track::timers::{Action, Moment};
use crate::track::tpdu_summary::{Purpose, TpduSummary};
use crate::track::transfer::{Kind, Outcome, Stamp, Transfer};
use crate::{Direction, Rule};

const MEMORY: Span = Span::seconds(900);
/// The same message later than this after a failure is taken for the user's doing.
const LATEST_RESUBMISSION: Span = Span::seconds(120);
const MAX_RESUBMISSIONS: u8 = 3;
const TEMPORARY_FAILURE: u8 = 41;
/// TS 24.011 leaves open for how long a phone should avoid GPRS after cause 69.
const AVOID_GPRS: Span = Span::seconds(60);

#[derive(Clone, Copy)]
struct Submit {
    transfer: u64,
    frame: u64,
    content: u64,
    mr: u8,
    /// TI and RP reference.
    transaction: (Option<u8>, Option<u8>),
    /// The cause of the RP-ERROR that it got.
    refusal: Option<u8>,
    repeats: u8,
    failed: Option<Time>,
}

/// A subscriber's latest RP-SMMA.
struct Smma {
    transfer: u64,
    conversation: Conversation,
    state: State,
}

#[derive(Default)]
struct History {
    /// The conversations of the latest request of the phone and of the network.
    conversations: [Option<ConversationId>; 2],
    submit: Option<Submit>,
    /// TP-MR and the recipient of the latest submits that asked for a status report.
    awaiting_report: [Option<(u8, u32)>; 2],
    /// Digests of the latest acknowledged deliveries.
    delivered: [u32; 4],
    smma: Option<Box<Smma>>,
    gprs_refused: Option<Time>,
}

pub(super) struct Histories {
    table: Table<Subscriber, Box<History>>,
    /// With the id of the transfer that failed.
    smma_repeats: Deadlines<(Subscriber, u64)>,
}

impl Histories {
    pub fn new(budget: &Budget) -> Self {
        Self {
            table: Table::within(budget, "subscriber-histories", MEMORY)
                .with_heap(size_of::<History>()),
            smma_repeats: Deadlines::default(),
        }
    }

    /// Judges a new request.
    pub fn request(
        &mut self,
        subscriber: Subscriber,
        transfer: &mut Transfer,
        recorder: &mut Recorder,
    ) {
        let Some(at) = transfer.request else { return };
        let now = recorder.now;
        let history = self.table.get_or_insert_with(subscriber, now, Box::default);
        let is_mt = transfer.kind == Kind::Mt;
        history.conversations[usize::from(is_mt)] = Some(transfer.conversation.id);
        if let Some(refused) = history.gprs_refused.take_if(|_| is_from_gprs(transfer))
            && now - refused < AVOID_GPRS
        {
            let deed = format!(
                "tried the packet domain again {} after cause 69",
                now - refused
            );
            let claim = blame_phone(Rule::RP_CAUSE_69_IGNORED, at, &deed)
                .expected("no SMS over GPRS for a while; the circuit domain may be used");
            recorder.raise(transfer, claim);
        }
        let claim = match &transfer.tpdu_summary {
            _ if transfer.kind == Kind::Smma => {
                let (now, limits) = (Moment { at, clock: now }, &recorder.settings.limits);
                let before = (history.smma.take()).map_or_else(State::default, |smma| smma.state);
                let (state, _, violation) =
                    smma::step(before, Input::Request(transfer.rp_ref), now, limits);
                history.smma = Some(Box::new(Smma {
                    transfer: transfer.id,
                    conversation: transfer.conversation,
                    state,
                }));
                violation.map(|violation| violation.claim(at, limits))
            }
            Some(tpdu) => match tpdu.purpose {
                Purpose::Submit | Purpose::Command => history.submit(tpdu, transfer, at, now),
                Purpose::Deliver => history.deliver(tpdu, at),
                Purpose::StatusReport => history.status_report(tpdu, at),
            },
            None => None,
        };
        if let Some(claim) =
            claim.filter(|_| !recorder.gap_within(transfer.conversation.path, LATEST_RESUBMISSION))
        {
            recorder.raise(transfer, claim);
        }
    }

    /// The opener waits no longer, or has had a late answer. Returns whether it is to repeat an
    /// RP-SMMA when TRAM expires.
    pub fn outcome(
        &mut self,
        subscriber: Subscriber,
        transfer: &Transfer,
        end: Ending,
        recorder: &Recorder,
    ) -> bool {
        let (now, limits, id) = (recorder.now, &recorder.settings.limits, transfer.id);
        let Some(history) = self.table.get(&subscriber, now) else {
            return false;
        };
        if transfer.rp_cause == Some(69) && is_from_gprs(transfer) {
            history.gprs_refused = Some(now);
        }
        if let Some(submit) = history.submit.as_mut().filter(|it| it.transfer == id) {
            let has_failed = matches!(transfer.outcome, Outcome::Rejected | Outcome::Failed);
            submit.refusal = transfer.rp_cause;
            submit.failed = (has_failed && end != Ending::Abandoned).then_some(now);
        }
        if let Some(tpdu) = &transfer.tpdu_summary
            && (tpdu.purpose, transfer.outcome) == (Purpose::Deliver, Outcome::Acked)
        {
            history.delivered.rotate_right(1);
            history.delivered[0] = tpdu.delivery() as u32;
        }
        let smma = history.smma.as_mut().filter(|smma| smma.transfer == id);
        let Some((smma, at)) = smma.zip(transfer.answer.or(transfer.request)) else {
            return false;
        };
        let tram;
        (smma.state, tram, _) = smma::step(
            smma.state,
            Input::Ended(end),
            Moment { at, clock: now },
            limits,
        );
        let is_owed = matches!(smma.state, State::WaitForRetransTimer(..));
        // Without an identity, a repeat on a new connection would not be known for one.
        if let Action::Start(due) = tram
            && subscriber.is_named()
        {
            self.smma_repeats.add(due, (subscriber, id));
            self.smma_repeats.prune(self.table.len(), |_, (owner, id)| {
                latest_smma(&self.table, owner, *id).is_some()
            });
        }
        is_owed
    }

    #[inline]
    pub fn advance(&mut self, recorder: &mut Recorder) {
        while let Some((_, (owner, id))) = self.smma_repeats.pop_due(recorder.now) {
            self.expire_tram(&owner, id, recorder);
        }
    }

    #[cold]
    fn expire_tram(&self, owner: &Subscriber, id: u64, recorder: &mut Recorder) -> Option<()> {
        let (smma, limits) = (
            latest_smma(&self.table, owner, id)?,
            &recorder.settings.limits,
        );
        let (frame, clock) = (recorder.frame, recorder.now);
        let at = Stamp { frame, time: clock };
        let (.., violation) =
            smma::step(smma.state, Input::TramExpired, Moment { at, clock }, limits);
        let claim = violation?.claim(at, limits);
        (!recorder.gap_after(smma.conversation.path, claim.frame()))
            .then(|| recorder.raise_apart(&smma.conversation, Some(id), claim))
    }

    pub fn latest_conversation(
        &mut self,
        subscriber: Subscriber,
        opener: Direction,
        now: Time,
    ) -> Option<ConversationId> {
        self.table.get(&subscriber, now)?.conversations[opener.index()]
    }

    /// The connection of a subscriber who has no other identity has ended.
    pub fn forget(&mut self, subscriber: Subscriber, now: Time) {
        self.table.remove(&subscriber, now);
    }
}

/// The RP-SMMA of that transfer, unless the phone has sent another since.
fn latest_smma<'a>(
    table: &'a Table<Subscriber, Box<History>>,
    owner: &Subscriber,
    transfer: u64,
) -> Option<&'a Smma> {
    let smma = table.peek(owner)?.smma.as_deref()?;
    (smma.transfer == transfer).then_some(smma)
}

fn is_from_gprs(transfer: &Transfer) -> bool {
    let (carrier, domain) = (transfer.conversation.carrier, transfer.conversation.domain);
    transfer.kind != Kind::Mt && domain == Some(Domain::Packet) && carrier.descriptor().has_gprs
}

impl History {
    fn submit(
        &mut self,
        tpdu: &TpduSummary,
        transfer: &Transfer,
        at: Stamp,
        now: Time,
    ) -> Option<Claim> {
        let (mr, content) = (tpdu.mr, tpdu.content());
        let transaction = (transfer.ti, transfer.rp_ref);
        if tpdu.wants_report {
            self.awaiting_report.rotate_right(1);
            self.awaiting_report[0] = Some((mr, tpdu.party as u32));
        } else {
            self.awaiting_report
                .iter_mut()
                .for_each(|waiting| _ = waiting.take_if(|(waiting, _)| *waiting == mr));
        }
        let before = self.submit;
        let this = self.submit.insert(Submit {
            transfer: transfer.id,
            transaction,
            refusal: None,
            frame: at.frame,
            content,
            mr,
            repeats: 0,
            failed: None,
        });
        let before = before?;
        let (frame, last_mr, next_mr) = (before.frame, before.mr, before.mr.wrapping_add(1));
        if before.content != content {
            return (mr != next_mr).then(|| {
                let message = format!("TP-MR is {mr}, after {last_mr} in frame {frame}");
                Claim::new(Rule::TP_MR_NOT_INCREMENTED, at, message)
                    .blame(Blame::Ms)
                    .expected(format!("TP-MR {next_mr}"))
            });
        }
        if now - before.failed? > LATEST_RESUBMISSION || tpdu.purpose != Purpose::Submit {
            return None;
        }
        let is_blameless = match before.refusal {
            // A CP retransmission, which a node on the way has passed on as a new transaction.
            None => {
                transfer.ti.is_some()
                    && (transaction, mr) == (before.transaction, before.mr)
                    && !tpdu.rejects_duplicates
            }
            // What was refused outright cannot arrive twice, and the application may send it anew.
            Some(cause) => cause != TEMPORARY_FAILURE && mr != before.mr,
        };
        if is_blameless {
            return None;
        }
        let again = format!("submitted the failed message of frame {frame} again");
        if mr != last_mr || !tpdu.rejects_duplicates {
            let how = match mr == last_mr {
                true => "without TP-RD".to_owned(),
                false => format!("with TP-MR {mr} in place of {last_mr}"),
            };
            let deed = format!("{again} {how}, so it may be delivered twice");
            let claim = blame_phone(Rule::TP_RESUBMISSION_UNMARKED, at, &deed);
            return Some(claim.expected("the same TP-MR and TP-RD = 1 in an automatic repeat"));
        }
        this.repeats = before.repeats.saturating_add(1);
        Some(if this.repeats == MAX_RESUBMISSIONS + 1 {
            let deed = format!("{again}, which is its fourth automatic repeat");
            blame_phone(Rule::TP_TOO_MANY_RESUBMISSIONS, at, &deed)
                .expected("at most three automatic repeats")
        } else {
            let deed = format!("{again}, with the same TP-MR {mr} and TP-RD = 1");
            blame_phone(Rule::TP_RESUBMISSION, at, &deed).blame(None)
        })
    }

    fn deliver(&self, tpdu: &TpduSummary, at: Stamp) -> Option<Claim> {
        self.delivered.contains(&(tpdu.delivery() as u32)).then(|| {
            let message =
                "the network delivered a message again that the phone had already acknowledged";
            Claim::new(Rule::TP_DUPLICATE_DELIVERY, at, message).blame(Blame::Network)
        })
    }

    fn status_report(&self, tpdu: &TpduSummary, at: Stamp) -> Option<Claim> {
        let (_, recipient) = self
            .awaiting_report
            .iter()
            .flatten()
            .find(|(mr, _)| *mr == tpdu.mr)?;
        (*recipient != tpdu.party as u32).then(|| {
            let message = format!("the status report for TP-MR {} names another recipient than the submit with that TP-MR", tpdu.mr);
            Claim::new(Rule::TP_STATUS_REPORT_MISMATCH, at, message).blame(Blame::ServiceCentre).expected("TP-RA equal to the TP-DA of the submit")
        })
    }
}
