//! Gives each event to the machine for its protocol, which judges one leg at a time.

use super::at::Modems;
use super::attempts::Attempts;
use super::connections::Connections;
use super::core_network::Core;
use super::output::Output;
use super::recorder::Recorder;
use super::settings::Settings;
use super::smpp::Sessions;
use crate::base::budget::{Budget, Shortfall, Stage};
use crate::base::time::Time;
use crate::event::{
    Carrier, Deciphering, Event, Evidence, Expected, PathId, Sink, Unreadable, What,
};

/// The first stage of judging: events in, [`Output`]s out.
pub(crate) struct Machines {
    recorder: Recorder,
    attempts: Attempts,
    connections: Connections,
    core: Core,
    /// These two begin with their first event, so that other traces pay nothing for each frame.
    smpp: Option<Sessions>,
    modems: Option<Modems>,
    /// One bit for each carrier that has shown SMS.
    carriers: u32,
}

impl Machines {
    pub fn new(settings: Settings) -> Self {
        let budget = &Budget::new(settings.memory, Stage::Tracking);
        Self {
            attempts: Attempts::new(budget),
            connections: Connections::new(settings.limits, budget),
            recorder: Recorder::new(settings, budget),
            core: Core::default(),
            smpp: None,
            modems: None,
            carriers: 0,
        }
    }

    /// What has been decided and not yet taken. Drain or swap it at any time.
    pub fn outputs(&mut self) -> &mut Vec<Output> {
        &mut self.recorder.out
    }

    /// The trace has ended: finishes what is still open. The last output is the summary.
    pub fn finish(&mut self) {
        let recorder = &mut self.recorder;
        self.modems.iter_mut().for_each(|it| it.finish(recorder));
        self.smpp.iter_mut().for_each(|it| it.finish(recorder));
        self.core.finish(recorder, Recorder::flush);
        recorder.flush();
        self.connections.finish(recorder);
        self.attempts.finish(recorder);
        recorder.trust.summarise(&mut recorder.summary);
        let mut summary = std::mem::take(&mut recorder.summary);
        summary.add_shortfall(recorder.budget.shortfall());
        recorder.out.push(Output::End(Box::new(summary)));
    }
}

impl Sink for Machines {
    fn frame(&mut self, number: u64, time: Time) {
        let recorder = &mut self.recorder;
        let has_told_time = recorder.count_frame(number, time);
        self.attempts.advance(recorder);
        self.connections.advance(recorder);
        if let Some(sessions) = &mut self.smpp {
            sessions.advance(recorder);
        }
        if let Some(modems) = &mut self.modems {
            modems.advance(time, recorder);
        }
        self.core.advance(recorder, Recorder::flush);
        if has_told_time {
            recorder.out.push(Output::Settled);
        }
        recorder.flush();
    }

    fn frames_left_out(&mut self, time: Time) {
        self.frame(self.recorder.frame + 1, time);
        self.recorder.summary.frames -= 1;
    }

    fn event(&mut self, event: &Event<'_>) {
        let (recorder, carrier) = (&mut self.recorder, event.conversation.carrier);
        let is_cp_or_rp = matches!(event.what, What::Cp { .. } | What::Rp { .. });
        if self.carriers & 1 << carrier as u32 == 0
            && (is_cp_or_rp || matches!(event.what, What::Core(_) | What::Smpp { .. }))
        {
            self.carriers |= 1 << carrier as u32;
            recorder.out.push(Output::FirstOn(carrier));
        }
        recorder.summary.sms_messages += u64::from(is_cp_or_rp);
        self.attempts.event(event, recorder);
        match &event.what {
            &What::Relayed(relaying) => recorder.relays.event(event, relaying, recorder.now),
            What::Access(_) | What::Identified => recorder.out.extend(Output::news(event)),
            What::At(turn) => (self.modems.get_or_insert_default()).turn(event, turn, recorder),
            What::Core(message) => self.core.message(event, message, recorder),
            _ if carrier == Carrier::Smpp => (self.smpp)
                .get_or_insert_with(|| Sessions::new(&recorder.budget))
                .event(event, recorder),
            _ => self.connections.event(event, recorder),
        }
        recorder.flush();
    }

    fn gap(&mut self, path: PathId) {
        self.evidence(path, Evidence::Gap);
    }

    fn evidence(&mut self, path: PathId, evidence: Evidence) {
        let (frame, recorder) = (self.recorder.frame, &mut self.recorder);
        recorder.weigh(path, evidence, frame);
        recorder.out.push(Output::Evidence(path, evidence, frame));
    }

    /// Transfers of one outcome add up and a rule counts once, so the list stays short.
    fn expects(&mut self, what: Expected) {
        let all = &mut self.recorder.summary.expected;
        for known in all.iter_mut() {
            match (known, what) {
                (Expected::Transfers(sum, own), Expected::Transfers(count, of)) if *own == of => {
                    return *sum = sum.saturating_add(count);
                }
                (Expected::Rule(own), Expected::Rule(rule)) if *own == rule => return,
                _ => {}
            }
        }
        all.push(what);
    }

    fn unreadable(&mut self, what: Unreadable, count: u64) {
        if count > 0 {
            *self.recorder.summary.unreadable.entry(what).or_default() += count;
        }
    }

    fn deciphered(&mut self, report: Deciphering) {
        self.recorder.summary.deciphering = report;
    }

    fn holds(&mut self, protocol: &'static str, count: u64) {
        if count > 0 {
            *self.recorder.summary.holds.entry(protocol).or_default() += count;
        }
    }

    fn evicted(&mut self, table: &'static str, count: u64) {
        self.recorder.evicted(table, count);
    }

    fn fell_short(&mut self, shortfall: Shortfall) {
        self.recorder.summary.add_shortfall(shortfall);
    }
}
