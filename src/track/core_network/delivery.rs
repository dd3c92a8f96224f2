//! One MT delivery over its dialogues: routing, the attempts, and the report that must follow a
//! failure (TS 29.002 23.3.1).

use super::facts::Facts;
use super::invocation::{Answer, Invocation, Request};
use super::outcomes::{ABSENT, Attempts, MEMORY_EXCEEDED, SUCCESS, contradiction, outcome_of};
use super::waiting::WaitingData;
use crate::Rule;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::{Address, Conversation, Domain, PathId, Role};
use crate::pdu::map::Key;
use crate::track::deadlines::Deadlines;
use crate::track::recorder::{Claim, Recorder};
use crate::track::{Blame, Stamp};

/// A routing result says where an MT message should go for this long.
const ROUTE_LIFE: Span = Span::seconds(30);
/// An MT message this soon after a routing error ignores the error.
const RIGHT_AFTER: Span = Span::seconds(5);
/// How long the gateway has for its report, after the last attempt.
const REPORT_WAIT: Span = Span::seconds(60);
const MEMORY: Span = Span::seconds(120);

/// What is known of the delivery to one MSISDN.
#[derive(Default)]
struct Delivery {
    route: Option<Route>,
    refusal: Option<Box<Refusal>>,
    /// Through the MSC, through the SGSN, and through a node of which neither is known.
    attempts: [Attempts; 3],
    open_attempts: u8,
    owed_report: Option<Box<OwedReport>>,
}

struct Route {
    imsi: Digits,
    gateway: Option<Address>,
    service_centre: Option<Digits>,
    path: PathId,
    frame: u64,
    at: Time,
    /// Empty where the result may name nodes in other ways too.
    nodes: [Option<Digits>; 2],
    first_is_sgsn: bool,
    is_version_1: bool,
    /// The gateway or the HLR has made a report needless.
    needs_no_report: bool,
    minimum_timer: Option<u16>,
}

struct Refusal {
    gateway: Option<Address>,
    frame: u64,
    at: Time,
    error: &'static str,
}

struct OwedReport {
    conversation: Conversation,
    transfer: u64,
    at: Stamp,
    error: &'static str,
    due: Time,
}

pub(super) struct Deliveries {
    by_msisdn: Table<Digits, Delivery>,
    msisdn_of: Table<Digits, Digits>,
    deadlines: Deadlines<Digits>,
}

impl Deliveries {
    pub fn new(budget: &Budget) -> Self {
        Self {
            by_msisdn: Table::within(budget, "core-subscribers", MEMORY),
            msisdn_of: Table::within(budget, "core-subscribers", MEMORY),
            deadlines: Deadlines::default(),
        }
    }
}

impl Route {
    fn domain(&self, dialogue: &Facts) -> Option<Domain> {
        if dialogue.party(false).role == Role::Sgsn {
            return Some(Domain::Packet);
        }
        let place = match (dialogue.called, self.nodes) {
            (_, [Some(_), None]) => 0,
            (Some(called), nodes) => nodes
                .iter()
                .position(|node| node.is_some_and(|node| node.ends_like(called)))?,
            _ => return None,
        };
        Some(if (place == 0) == self.first_is_sgsn {
            Domain::Packet
        } else {
            Domain::Circuit
        })
    }

    fn against(&self, dialogue: &Facts, request: &Request) -> Option<Claim> {
        let (name, frame) = (request.name, self.frame);
        let given = self.nodes.iter().flatten();
        if let (Some(called), Some(first)) = (dialogue.called, self.nodes[0])
            && !given.clone().any(|&node| node.ends_like(called))
        {
            let text = format!(
                "{name} went to \"{called}\", but the routing result in frame {frame} named \"{first}\""
            );
            return Some(
                Claim::new(Rule::MAP_MT_AGAINST_ROUTING, request.at, text)
                    .expected("a node that the HLR gave"),
            );
        }
        let minimum = self
            .minimum_timer
            .filter(|_| dialogue.version == Some(3) && request.parameters.is_sound)?;
        let timer = match request.parameters.delivery_timer {
            Some(timer) if timer >= minimum => return None,
            Some(timer) => format!("a delivery timer of {timer} s"),
            None => "no delivery timer".into(),
        };
        let text = format!(
            "{name} has {timer}, but the guidance in frame {frame} asks for at least {minimum} s"
        );
        Some(
            Claim::new(Rule::MAP_DELIVERY_TIMER_TOO_LOW, request.at, text)
                .expected(format!("smDeliveryTimer of {minimum} or more")),
        )
    }
}

impl Deliveries {
    fn of(&mut self, conversation: &Conversation, now: Time) -> Option<&mut Delivery> {
        self.by_msisdn.get(&conversation.msisdn?, now)
    }

    pub fn msisdn_of(&mut self, imsi: Digits, now: Time) -> Option<Digits> {
        self.msisdn_of.get(&imsi, now).copied()
    }

    /// An attempt has ended without an answer, so it may have had any outcome.
    pub fn ended_unseen(&mut self, conversation: &Conversation, now: Time) {
        if let Some(delivery) = self.of(conversation, now) {
            delivery.open_attempts = delivery.open_attempts.saturating_sub(1);
            delivery.attempts[2].outcomes = u8::MAX;
        }
    }

    pub fn routed(&mut self, dialogue: &Facts, request: &Request, answer: &Answer, now: Time) {
        let (Some(msisdn), result) = (request.parameters.msisdn, &answer.parameters) else {
            return;
        };
        let delivery = self
            .by_msisdn
            .get_or_insert_with(msisdn, now, Delivery::default);
        let (gateway, frame) = (dialogue.initiator(), answer.at.frame);
        let Some(imsi) = result.imsi.filter(|_| answer.is_success) else {
            let refusal = Refusal {
                gateway,
                frame,
                at: now,
                error: answer.name,
            };
            delivery.refusal = answer.error.map(|_| Box::new(refusal));
            return;
        };
        self.msisdn_of.insert(imsi, now, msisdn);
        let is_recent = |route: &&Route| now - route.at < ROUTE_LIFE && route.gateway == gateway;
        let has_moved = delivery
            .route
            .as_ref()
            .filter(is_recent)
            .is_some_and(|old| old.nodes != result.nodes);
        let has_other_nodes = [
            Key::ThirdMsc,
            Key::ThirdSgsn,
            Key::SmsfNumber,
            Key::SmsfNon3gppNumber,
            Key::NodeName,
            Key::RoamingNumber,
            Key::NodeIsIpSmGw,
            Key::NodeIsSmsf,
        ]
        .iter()
        .any(|&key| result.has(key));
        if delivery.open_attempts == 0
            && delivery.owed_report.is_none()
            && delivery
                .route
                .as_ref()
                .is_none_or(|old| now - old.at > ROUTE_LIFE)
        {
            delivery.attempts = Default::default();
        }
        delivery.refusal = None;
        delivery.route = Some(Route {
            imsi,
            gateway,
            service_centre: request.parameters.service_centre,
            path: dialogue.conversation.path,
            frame,
            at: now,
            nodes: if has_moved || has_other_nodes {
                [None; 2]
            } else {
                result.nodes
            },
            first_is_sgsn: result.has(Key::NodeIsSgsn),
            is_version_1: dialogue.version == Some(1),
            needs_no_report: !request.parameters.wants_alert()
                || result.has(Key::MwdSet)
                || !dialogue.is_map(),
            minimum_timer: result.minimum_timer,
        });
    }

    pub fn attempt(
        &mut self,
        dialogue: &Facts,
        invocation: &mut Invocation,
        request: &Request,
        recorder: &mut Recorder,
    ) {
        let (transfer, now) = (&mut invocation.transfer, recorder.now);
        let Some(delivery) = self.of(&transfer.conversation, now) else {
            return;
        };
        let is_idle = delivery.open_attempts == 0;
        delivery.open_attempts = delivery.open_attempts.saturating_add(1);
        let Some(route) = delivery
            .route
            .as_ref()
            .filter(|_| dialogue.is_map() && !request.parameters.has(Key::DaNone))
        else {
            return;
        };
        let is_ours = route.gateway == dialogue.initiator()
            && route.service_centre == transfer.service_centre;
        if !is_ours
            || Some(route.imsi) != transfer.conversation.imsi
            || recorder.gap_after(route.path, route.frame)
        {
            return;
        }
        let was_used = is_idle
            && delivery
                .attempts
                .iter()
                .any(|attempts| attempts.outcomes != 0);
        let claim = match &delivery.refusal {
            Some(refusal)
                if refusal.gateway == route.gateway
                    && now - refusal.at < RIGHT_AFTER
                    && (now - route.at > ROUTE_LIFE || was_used && route.nodes[1].is_none()) =>
            {
                let text = format!(
                    "{} follows the routing error {} in frame {}",
                    request.name, refusal.error, refusal.frame
                );
                Some(
                    Claim::new(Rule::MAP_MT_AGAINST_ROUTING, request.at, text)
                        .expected("no attempt without a route"),
                )
            }
            _ if now - route.at < ROUTE_LIFE => route.against(dialogue, request),
            _ => None,
        };
        if let Some(claim) = claim {
            recorder.raise(transfer, claim.blame(Blame::Gateway));
        }
    }

    pub fn attempted(
        &mut self,
        dialogue: &Facts,
        invocation: &Invocation,
        answer: &Answer,
        waiting: &mut WaitingData,
        now: Time,
    ) {
        let transfer = &invocation.transfer;
        let Some(msisdn) = transfer.conversation.msisdn else {
            return;
        };
        let Some(delivery) = self.by_msisdn.get(&msisdn, now) else {
            return;
        };
        delivery.open_attempts = delivery.open_attempts.saturating_sub(1);
        let Some(route) = &delivery.route else { return };
        let (outcome, details) = (outcome_of(answer), &answer.parameters);
        let domain = route.domain(dialogue);
        let attempts = &mut delivery.attempts[domain.map_or(2, |domain| domain as usize)];
        attempts.outcomes |= 1 << outcome;
        if outcome == ABSENT {
            attempts.diagnostic = details.diagnostic;
        }
        let due = now + REPORT_WAIT;
        let is_owed = matches!(outcome, MEMORY_EXCEEDED | ABSENT)
            && dialogue.is_map()
            && !route.needs_no_report
            && !(route.is_version_1 && outcome == MEMORY_EXCEEDED)
            && route.service_centre == transfer.service_centre
            && !waiting.already_holds(
                msisdn,
                transfer.service_centre,
                outcome,
                domain,
                details.diagnostic,
                now,
            );
        if outcome == SUCCESS || details.has(Key::RequestedRetransmission) {
            delivery.owed_report = None;
        } else if is_owed && delivery.owed_report.is_none() {
            let (conversation, transfer) = (transfer.conversation, transfer.id);
            delivery.owed_report = Some(Box::new(OwedReport {
                conversation,
                transfer,
                at: answer.at,
                error: answer.name,
                due,
            }));
        }
        if let Some(owed) = &mut delivery.owed_report {
            owed.due = due;
            self.deadlines.add(due, msisdn);
            let deliveries = &self.by_msisdn;
            self.deadlines.prune(deliveries.len(), |due, msisdn| {
                deliveries
                    .peek(msisdn)
                    .is_some_and(|delivery| delivery.owes_report_at(due))
            });
        }
    }

    pub fn report(
        &mut self,
        dialogue: &Facts,
        invocation: &mut Invocation,
        request: &Request,
        recorder: &mut Recorder,
    ) {
        let transfer = &mut invocation.transfer;
        let Some(delivery) = self.of(&transfer.conversation, recorder.now) else {
            return;
        };
        delivery.owed_report = None;
        let Some(route) = &delivery.route else { return };
        transfer.conversation.imsi.get_or_insert(route.imsi);
        let is_comparable = dialogue.is_map()
            && delivery.open_attempts == 0
            && recorder.trust.is_whole()
            && route.service_centre == transfer.service_centre;
        let has_two_nodes = route.nodes[0].is_none() || route.nodes[1].is_some();
        if is_comparable
            && let Some(text) = contradiction(delivery.attempts, has_two_nodes, &request.parameters)
        {
            let claim =
                Claim::new(Rule::MAP_REPORT_MISMATCH, request.at, text).blame(Blame::Gateway);
            recorder.raise(
                transfer,
                claim.expected("the outcome, domain and diagnostic of the attempt"),
            );
        }
    }

    pub fn advance(&mut self, recorder: &mut Recorder) {
        while let Some((due, msisdn)) = self.deadlines.pop_due(recorder.now) {
            // An attempt that is still open sets a new deadline when it is answered.
            let is_due = |delivery: &&mut Delivery| {
                delivery.owes_report_at(due) && delivery.open_attempts == 0
            };
            let Some(delivery) = self.by_msisdn.get(&msisdn, due).filter(is_due) else {
                continue;
            };
            let (Some(owed), Some(route)) = (delivery.owed_report.take(), &delivery.route) else {
                continue;
            };
            if recorder.gap_after(route.path, route.frame)
                || recorder.gap_after(owed.conversation.path, owed.at.frame)
            {
                continue;
            }
            let text = format!(
                "the message for \"{msisdn}\" failed with {}, and the gateway did not tell the HLR within {REPORT_WAIT}, so no alert will come",
                owed.error
            );
            let claim = (Claim::new(Rule::MAP_REPORT_MISSING, owed.at, text).blame(Blame::Gateway))
                .expected("reportSM-DeliveryStatus");
            recorder.raise_apart(&owed.conversation, Some(owed.transfer), claim);
        }
    }
}

impl Delivery {
    fn owes_report_at(&self, due: Time) -> bool {
        self.owed_report
            .as_ref()
            .is_some_and(|owed| owed.due == due)
    }
}
