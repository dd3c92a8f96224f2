//! The plots. Each is counted as the messages pass, in a fixed number of bins.

use std::collections::BTreeMap;

use maud::{Markup, html};

use crate::base::time::{Span, Time};
use crate::record::tally::Outcomes;
use crate::render::report::words;
use crate::stats::Figures;
use crate::track::Outcome;

const MAX_BINS: i64 = 60;
const MAX_CAUSES_SHOWN: usize = 10;
/// In seconds. Each divides the next, so that bins can be merged; past the last they double.
const BIN_WIDTHS: [i64; 12] = [
    1, 5, 10, 30, 60, 300, 600, 1800, 3600, 10_800, 21_600, 86_400,
];
/// The upper ends of the bins, in milliseconds.
const ANSWER_BINS: [i64; 11] = [10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000];

pub(super) fn share(count: u64, most: u64) -> String {
    format!("{:.1}%", 100.0 * count as f64 / most.max(1) as f64)
}

/// Outcomes by the time at which their messages started.
pub(super) struct Timeline {
    seconds: i64,
    bins: BTreeMap<i64, Outcomes>,
}

impl Default for Timeline {
    fn default() -> Self {
        Self {
            seconds: BIN_WIDTHS[0],
            bins: BTreeMap::new(),
        }
    }
}

impl Timeline {
    pub fn add(&mut self, start: Time, outcome: Outcome) {
        let bin = start
            .0
            .div_euclid(Span::seconds(1).0)
            .div_euclid(self.seconds);
        self.bins.entry(bin).or_default().add(outcome, 1);
        while self
            .range()
            .is_some_and(|(first, last)| last - first >= MAX_BINS)
        {
            let wider = BIN_WIDTHS.into_iter().find(|&wider| wider > self.seconds);
            let factor = wider.map_or(2, |wider| wider / self.seconds);
            self.seconds *= factor;
            for (bin, outcomes) in std::mem::take(&mut self.bins) {
                let merged = self.bins.entry(bin.div_euclid(factor)).or_default();
                outcomes
                    .iter()
                    .for_each(|(outcome, count)| merged.add(outcome, count));
            }
        }
    }

    fn range(&self) -> Option<(i64, i64)> {
        Some((*self.bins.keys().next()?, *self.bins.keys().next_back()?))
    }

    pub fn plot(&self) -> Markup {
        let Some((first, last)) = self.range() else {
            return html! {};
        };
        let most = self.bins.values().map(|bin| bin.total()).max().unwrap_or(0);
        let start = |bin: i64| words::moment(Time::default() + Span::seconds(bin * self.seconds));
        let width = match self.seconds {
            ..60 => format!("{} s", self.seconds),
            60..3600 => format!("{} min", self.seconds / 60),
            _ => format!("{} h", self.seconds / 3600),
        };
        html! {
            figure.wide {
                figcaption {
                    "Outcomes over time" small { "messages per " (width) }
                    span.legend { @for outcome in Outcome::ALL {
                        span { i class=(outcome.name()) {} (outcome.name()) }
                    } }
                }
                .columns data-most=(most) {
                    @for bin in first..=last {
                        @let outcomes = self.bins.get(&bin).copied().unwrap_or_default();
                        div title={ (start(bin)) "\n" (outcomes) } {
                            @for (outcome, count) in outcomes.iter().filter(|bar| bar.1 > 0) {
                                i class=(outcome.name()) style={ "height:" (share(count, most)) } {}
                            }
                        }
                    }
                }
                .axis.ends { span { (start(first)) } span { (start(last + 1)) } }
            }
        }
    }
}

/// From each request to its answer.
#[derive(Default)]
pub(super) struct AnswerTimes([u64; ANSWER_BINS.len() + 1]);

impl AnswerTimes {
    pub fn extend(&mut self, time: Option<Span>) {
        if let Some(time) = time {
            self.0[ANSWER_BINS.partition_point(|&end| Span::millis(end) < time)] += 1;
        }
    }

    pub fn plot(&self, whole: &Figures) -> Markup {
        let [median, p95, p99] = whole.percentiles().map(words::answer_time);
        let most = self.0.into_iter().max().unwrap_or(0);
        let label = |bin: usize| match ANSWER_BINS.get(bin) {
            Some(&end) => Span::millis(end).as_seconds_f64().to_string(),
            None => "more".to_owned(),
        };
        html! {
            figure {
                figcaption {
                    "Answer times" small { "transfers by seconds to the answer, rounded up" }
                    @if most > 0 { small { "median " b { (median) } ", 95% " b { (p95) } ", 99% " b { (p99) } } }
                }
                @if most == 0 {
                    p.none { "No request was seen with its answer." }
                } @else {
                    .columns data-most=(most) {
                        @for count in self.0 {
                            div title=(words::count(count, "transfer")) {
                                @if count > 0 { i style={ "height:" (share(count, most)) } {} }
                            }
                        }
                    }
                    .axis { @for bin in 0..self.0.len() { span { (label(bin)) } } }
                }
            }
        }
    }
}

pub(super) fn causes(whole: &Figures) -> Markup {
    let causes = whole.ranked_causes();
    let most = causes.first().map_or(0, |cause| cause.1);
    let (shown, rest) = causes.split_at(causes.len().min(MAX_CAUSES_SHOWN));
    let rest: u64 = rest.iter().map(|cause| cause.1).sum();
    html! {
        figure {
            figcaption { "Failures by cause" small { "messages" } }
            @if shown.is_empty() { p.none { "No message was rejected, and none failed." } }
            .bars {
                @for &(name, count) in shown {
                    a href="#messages" data-filter=(name) { (name) }
                    div { i style={ "width:" (share(count, most)) } {} }
                    b { (count) }
                }
                @if rest > 0 { span { "rarer causes" } div {} b { (rest) } }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn absurd_times_fit_the_bins_and_lose_no_transfer() {
        let mut timeline = Timeline::default();
        for time in [Time(0), Time::MAX, Time::MIN, Time(7)] {
            timeline.add(time, Outcome::Acked);
        }
        assert_eq!(
            timeline.bins.values().map(|bin| bin.total()).sum::<u64>(),
            4
        );
        assert!(timeline.plot().0.matches("<div title").count() <= MAX_BINS as usize);
    }
}
