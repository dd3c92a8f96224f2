//! Which transfer an RPDU belongs to where no CP transaction tells.

use super::duty::{Force, Stimulus};
use super::exchange::Exchange;
use super::legs::{EVICTED, Effect, Legs, OPEN_TRANSFERS, TrackedLeg};
use super::message::Defect;
use super::relay::{Relay, Relayed};
use crate::event::{SipHop, SipResponse};
use crate::track::context::{Context, Coverage};
use crate::track::timers::Moment;
use crate::{Direction, Rule};

/// One for each reference in each direction.
const MAX_RELAYS: usize = 512;
/// Answered transfers that one subscriber keeps to explain late messages.
const MAX_CLOSED: usize = 16;

pub(in crate::track) type Relays = Legs<Relay>;

impl Relays {
    pub fn hear_request(
        &mut self,
        request: &Relayed,
        coverage: &mut Coverage,
        cx: &mut Context,
    ) -> Effect {
        let (rpdu, from, when) = (request.rpdu, request.from, request.when);
        if let Some(relay) = self
            .iter_mut()
            .rfind(|relay| relay.continues_with(request, cx))
        {
            relay.hear_request(request, cx);
            return Effect::on(relay.exchange());
        }
        let mut exchanges = self.iter().map(|relay| relay.exchange());
        let holder = exchanges.rfind(|other| {
            other.is_waiting() && other.opener() == from && other.transfer.rp_ref == rpdu.reference
        });
        let holder = holder.filter(|holder| {
            when.since(holder.began()) < cx.limits.tr1m_min && holder.can_blame_silence(cx)
        });
        let claim = holder.zip(rpdu.reference).map(|(holder, reference)| {
            let say = holder.findings(from, when.at);
            say.reference_in_use(reference, holder.began().at.frame)
        });
        coverage.note_request(from, when);
        let relay = self.add(coverage, from, when, cx);
        relay.hear_request(request, cx);
        if let Some(claim) = claim {
            relay.exchange_mut().raise(claim, cx);
        }
        Effect::on(relay.exchange())
    }

    /// Pairs an answer by In-Reply-To, else by its reference. `None` if it fits no transfer.
    pub fn hear_answer(&mut self, answer: &Relayed, cx: &mut Context) -> Option<Effect> {
        let is_responder = |relay: &Relay| relay.exchange().responder() == answer.from;
        let is_named = |relay: &Relay| is_responder(relay) && relay.is_named_by(answer.sip);
        let fits = |relay: &Relay| {
            is_responder(relay) && relay.exchange().transfer.rp_ref == answer.rpdu.reference
        };
        let index = (self
            .iter()
            .rposition(|relay| fits(relay) && is_named(relay)))
        .or_else(|| self.iter().rposition(|relay| is_named(relay)))
        .or_else(|| self.iter().position(|relay| fits(relay) && relay.is_open()))
        .or_else(|| self.iter().rposition(|relay| fits(relay)))?;
        Some(Effect {
            stimulus: self[index].hear_answer(answer, cx),
            has_closed_one: true,
            ..Effect::on(self[index].exchange())
        })
    }

    /// Adds the phone's reaction to the transfer whose faulty message it answers.
    pub fn hear_reaction(
        &mut self,
        reaction: &Relayed,
        to: Option<u64>,
        cx: &mut Context,
    ) -> Effect {
        let mut relays = self.iter_mut();
        let relay = relays.find(|relay| Some(relay.exchange().transfer.id) == to);
        relay.map_or_else(Effect::default, |relay| {
            relay.add(reaction, false, cx);
            Effect::on(relay.exchange())
        })
    }

    /// An answer whose request was not seen makes a transfer of its own.
    pub fn hear_lone_answer(
        &mut self,
        answer: &Relayed,
        coverage: &Coverage,
        cx: &mut Context,
    ) -> Effect {
        let (rpdu, from, when) = (answer.rpdu, answer.from, answer.when);
        // It may have been meant for an open request, whose silence is then no further fault.
        let waiting = self.open().map(|relay| relay.exchange_mut());
        let open = waiting
            .filter(|other| other.responder() == from)
            .last()
            .map(|other| {
                other.note_fault(from, Rule::RP_UNSOLICITED_ANSWER, when.at.frame);
                (
                    other.began().at.frame,
                    other.transfer.rp_ref.unwrap_or_default(),
                )
            });
        let is_suspect = coverage.knows_all_of(from.reverse(), when, cx)
            && rpdu.defect != Some(Defect::ReservedType);
        let relay = self.add(coverage, from.reverse(), when, cx);
        relay.hear_answer(answer, cx);
        let exchange = relay.exchange_mut();
        let stimulus = is_suspect.then(|| {
            let say = exchange.findings(from, when.at);
            exchange.hold(from, say.unsolicited_answer(rpdu, open), cx);
            Stimulus::of_unknown_reference(rpdu).at_most(Force::Optional)
        });
        Effect {
            stimulus,
            has_closed_one: true,
            ..Effect::on(exchange)
        }
    }

    pub fn hear_hop(&mut self, hop: &SipHop, when: Moment, cx: &Context) {
        if let Some(relay) = self.iter_mut().rfind(|relay| relay.has_call(hop.call_id)) {
            relay.hear_hop(hop, when, cx);
        }
    }

    pub fn hear_response(&mut self, response: SipResponse, when: Moment, cx: &mut Context) {
        if let Some(relay) = self
            .iter_mut()
            .rfind(|relay| relay.has_call(response.call_id))
        {
            relay.hear_response(response, when, cx);
        }
    }

    fn add(
        &mut self,
        coverage: &Coverage,
        opener: Direction,
        when: Moment,
        cx: &mut Context,
    ) -> &mut Relay {
        let to_drop = if self.len() - self.open().count() > MAX_CLOSED {
            self.iter().position(|relay| !relay.is_open())
        } else {
            (self.len() >= MAX_RELAYS).then_some(0)
        };
        if let Some(index) = to_drop {
            let relay = self.remove(index);
            cx.recorder.evicted(OPEN_TRANSFERS, relay.is_open().into());
            relay.finish(EVICTED, cx);
            cx.note_forgotten();
        }
        let exchange = Exchange::new(coverage.conversation(), opener, None, when, cx);
        let index = self.len();
        self.push(Box::new(Relay::new(exchange)));
        &mut self[index]
    }
}
