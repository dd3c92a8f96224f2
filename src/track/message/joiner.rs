//! The second stage of judging, from the machines' outputs to all records.

use super::context::{Carriers, Context};
use super::interworking;
use super::leg::FinishedLeg;
use super::open_messages::OpenMessages;
use super::waiting_legs::WaitingLegs;
use crate::base::budget::{Budget, Stage};
use crate::track::output::Output;
use crate::track::record::{Record, Report};
use crate::track::recorder::Recorder;
use crate::track::settings::Settings;

/// Takes what the machines have decided, joins the legs, and reports all records.
pub(crate) struct Joiner {
    /// Follows the clock and the gaps of the machines' recorder.
    recorder: Recorder,
    carriers: Carriers,
    legs: WaitingLegs,
    messages: OpenMessages,
}

impl Joiner {
    pub fn new(settings: Settings) -> Self {
        let budget = &Budget::new(settings.memory, Stage::Joining);
        Self {
            recorder: Recorder::new(settings, budget),
            carriers: Carriers::default(),
            legs: WaitingLegs::default(),
            messages: OpenMessages::default(),
        }
    }

    /// The machines' last output makes it report all that still waits, then the summary.
    pub fn take(&mut self, output: Output, report: &mut dyn Report) {
        let cx = &mut Context {
            recorder: &mut self.recorder,
            carriers: self.carriers,
            report,
        };
        let (legs, messages) = (&mut self.legs, &mut self.messages);
        let mut join_while =
            |legs: &mut WaitingLegs,
             cx: &mut Context,
             is_due: fn(&WaitingLegs, &Context) -> bool| {
                while is_due(legs, cx)
                    && let Some(transmission) = &mut legs.take_earliest(cx)
                {
                    messages.add(transmission, cx);
                }
            };
        match output {
            Output::Begins(time) => cx.report.begins(time),
            Output::Now(clock) => cx.recorder.set_clock(clock),
            Output::ClockChange(frame) => cx.recorder.note_clock_change(frame),
            Output::FirstOn(carrier) => self.carriers.add(carrier),
            Output::Gap(path, frame) => cx.recorder.note_gap(path, frame),
            Output::OverloadedUntil(time) => cx.recorder.overloaded_until = time,
            Output::Finding(finding, open) => cx.report(Record::Finding(&finding, open.as_deref())),
            Output::Finished(transfer) => {
                let mut leg = FinishedLeg::new(transfer, cx.recorder);
                interworking::judge_more_messages(&mut leg, cx.recorder);
                // Otherwise it waits for any finding on the node between the radio and the core.
                if !cx.carriers.spans_both() {
                    leg.report(cx);
                }
                legs.add(leg, cx.carriers);
                join_while(legs, cx, |legs, _| legs.is_over_cap());
            }
            Output::Settled => {
                join_while(legs, cx, |legs, cx| legs.has_due(cx.recorder.now));
                messages.advance(cx);
            }
            Output::End(mut summary) => {
                join_while(legs, cx, |_, _| true);
                messages.finish(cx);
                summary.evicted.append(&mut cx.recorder.summary.evicted);
                summary.add_shortfall(cx.recorder.budget.shortfall());
                cx.report(Record::Summary(&summary));
            }
        }
        cx.report_findings();
    }
}
