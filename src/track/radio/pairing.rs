//! Which transfer an RPDU belongs to where no CP transaction tells.

use super::context::{Context, Moment, sender};
use super::exchange::Exchange;
use super::link::Link;
use super::reaction::{Reaction, Stimulus};
use super::reading::{Defect, RpKind};
use super::relay::{Relay, Relayed};
use crate::event::SipResponse;
use crate::track::Blame;
use crate::track::recorder::Claim;
use crate::{Direction, Rule};

/// One for each reference in each direction.
const MAX_RELAYS: usize = 512;
/// Answered transfers that one subscriber keeps for stragglers.
const MAX_LINGERING: usize = 16;

impl Link {
    pub fn hear_rp(&mut self, relayed: &Relayed, cx: &mut Context) {
        let Relayed {
            rpdu,
            from,
            sip,
            when,
            ..
        } = *relayed;
        let reaction = if from == Direction::Up {
            self.reactions.hear_rp(rpdu, when)
        } else {
            Reaction::default()
        };
        let (index, stimulus) = match rpdu.kind {
            RpKind::Data | RpKind::Smma => (Some(self.relay_request(relayed, cx)), None),
            RpKind::Ack | RpKind::Error => self.relay_answer(relayed, &reaction, cx),
            RpKind::Unknown => (None, None),
        };
        if index.is_none() {
            for flaw in relayed.flaws {
                self.raise_on(None, flaw.claim(Some(from), when), cx);
            }
        }
        if let Some(claim) = reaction.wrong {
            self.raise_on(reaction.transfer, claim, cx);
        }
        let transfer = index
            .and_then(|index| self.relays.get(index))
            .map(|relay| relay.exchange.transfer.id);
        if let Some(stimulus) = Stimulus::of_rp(rpdu)
            .or(stimulus)
            .filter(|_| from == Direction::Down)
        {
            // Over SIP the phone may refuse the MESSAGE instead.
            self.reactions.owe(
                if sip.is_some() {
                    stimulus.optional()
                } else {
                    stimulus
                },
                when,
                None,
                transfer,
            );
        }
    }

    fn relay_request(&mut self, relayed: &Relayed, cx: &mut Context) -> usize {
        let Relayed {
            rpdu, from, when, ..
        } = *relayed;
        if let Some(index) = self
            .relays
            .iter()
            .rposition(|relay| relay.continues_with(relayed, cx))
        {
            self.relays[index].hear_request(relayed, cx);
            return index;
        }
        let holder = self
            .relays
            .iter()
            .map(|relay| &relay.exchange)
            .rfind(|exchange| {
                exchange.is_waiting()
                    && exchange.opener == from
                    && exchange.transfer.rp_ref == rpdu.reference
            });
        let holder = holder.filter(|holder| {
            when.since(holder.began) < cx.limits.tr1m_min && holder.can_blame_silence(cx)
        });
        let claim = holder.zip(rpdu.reference).map(|(holder, reference)| {
            let message = format!("{} gave reference {reference} to a new request while its request in frame {} had it and was unanswered", sender(from), holder.began.at.frame);
            Claim::new(Rule::RP_REFERENCE_IN_USE, when.at, message).blame(Blame::sender(from)).expected("a reference that tells the answers apart")
        });
        let index = self.add_relay(from, when, cx);
        self.has_opened[from.index()] = true;
        self.relays[index].hear_request(relayed, cx);
        if let Some(claim) = claim {
            self.relays[index].exchange.raise(claim, cx);
        }
        index
    }

    fn relay_answer(
        &mut self,
        relayed: &Relayed,
        reaction: &Reaction,
        cx: &mut Context,
    ) -> (Option<usize>, Option<Stimulus>) {
        let Relayed {
            rpdu,
            from,
            sip,
            when,
            ..
        } = *relayed;
        let fits = |relay: &Relay| {
            relay.exchange.responder() == from && relay.exchange.transfer.rp_ref == rpdu.reference
        };
        let relays = || self.relays.iter();
        let paired = relays()
            .rposition(|relay| relay.is_named_by(sip) && fits(relay))
            .or_else(|| {
                relays()
                    .rposition(|relay| relay.is_named_by(sip) && relay.exchange.responder() == from)
            })
            .or_else(|| relays().position(|relay| fits(relay) && relay.exchange.is_waiting()))
            .or_else(|| relays().rposition(|relay| fits(relay)));
        if let Some(index) = paired {
            self.has_newly_closed = true;
            return (Some(index), self.relays[index].hear_answer(relayed, cx));
        }
        if reaction.is_provoked {
            let index =
                relays().position(|relay| Some(relay.exchange.transfer.id) == reaction.transfer);
            return (
                index.inspect(|&index| _ = self.relays[index].add(relayed, false, cx)),
                None,
            );
        }
        // With a request open, an answer for another reference is suspect even early in a trace.
        let waiting = self
            .relays
            .iter_mut()
            .map(|relay| &mut relay.exchange)
            .rfind(|exchange| exchange.responder() == from && exchange.is_waiting());
        let hint = waiting.map(|exchange| {
            exchange.faults[from.index()]
                .get_or_insert((Rule::RP_UNSOLICITED_ANSWER, when.at.frame));
            format!(
                "; the request in frame {} has reference {}",
                exchange.began.at.frame,
                exchange.transfer.rp_ref.unwrap_or_default()
            )
        });
        let is_suspect =
            self.knows_all_of(from.reverse(), cx) && rpdu.defect != Some(Defect::ReservedType);
        let index = self.add_relay(from.reverse(), when, cx);
        let relay = &mut self.relays[index];
        relay.hear_answer(relayed, cx);
        self.has_newly_closed = true;
        if !is_suspect {
            return (Some(index), None);
        }
        let reference = rpdu.reference.unwrap_or_default();
        let message = format!(
            "{} sent an {} for reference {reference}, which no open request has{}",
            sender(from),
            rpdu.kind.name(),
            hint.unwrap_or_default()
        );
        let claim = Claim::new(Rule::RP_UNSOLICITED_ANSWER, when.at, message)
            .expected("an answer with the reference of its request");
        relay.suspicion = Some(Box::new(claim.blame(Blame::sender(from))));
        (
            Some(index),
            Some(Stimulus::of_unknown_reference(rpdu).optional()),
        )
    }

    fn add_relay(&mut self, opener: Direction, when: Moment, cx: &mut Context) -> usize {
        if self.relays.len() > MAX_LINGERING {
            let mut closed = self
                .relays
                .iter()
                .enumerate()
                .filter(|(_, relay)| !relay.exchange.is_waiting());
            let oldest = closed
                .next()
                .map(|(index, _)| index)
                .filter(|_| closed.count() >= MAX_LINGERING);
            if let Some(index) = oldest.or((self.relays.len() >= MAX_RELAYS).then_some(0)) {
                let relay = self.relays.remove(index);
                cx.recorder.evicted(
                    super::links::OPEN_TRANSFERS,
                    relay.exchange.is_waiting().into(),
                );
                relay.finish(super::links::EVICTED, cx);
                cx.forgetful_until = when.clock + cx.linger();
            }
        }
        self.relays.push(Relay::new(Exchange::new(
            &self.conversation,
            opener,
            when,
            cx,
        )));
        self.relays.len() - 1
    }

    pub fn hear_sip_response(&mut self, response: SipResponse, when: Moment, cx: &mut Context) {
        for relay in self.relays.iter_mut().rev() {
            if let Some(index) = relay
                .calls
                .iter()
                .position(|call| call.id == response.call_id)
            {
                return relay.hear_response(index, response.status, when, cx);
            }
        }
    }
}
