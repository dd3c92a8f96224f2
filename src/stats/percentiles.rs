//! Percentiles of answer times, in bounded memory.

use std::time::Duration;

use hdrhistogram::Histogram;

use crate::base::time::Span;

/// A histogram takes kilobytes, so it is made only when this many times have gathered. Most rows of
/// a table by subscriber never get there.
const GATHERED: usize = 1024;

pub(super) struct AnswerTimes {
    pub count: u64,
    /// In microseconds.
    latest: Vec<u32>,
    histogram: Option<Box<Histogram<u32>>>,
    /// The significant digits of the histogram.
    digits: u8,
}

impl AnswerTimes {
    pub fn new(digits: u8) -> Self {
        Self {
            count: 0,
            latest: Vec::new(),
            histogram: None,
            digits,
        }
    }

    pub fn add(&mut self, time: Span) {
        self.count += 1;
        self.latest
            .push((time.0 / 1000).clamp(0, u32::MAX.into()) as u32);
        if self.latest.len() == GATHERED {
            let histogram = self.histogram.take();
            self.histogram = self.with_latest(histogram);
            self.latest.clear();
        }
    }

    fn with_latest(&self, earlier: Option<Box<Histogram<u32>>>) -> Option<Box<Histogram<u32>>> {
        let mut histogram = earlier.or_else(|| Histogram::new(self.digits).ok().map(Box::new))?;
        for &time in &self.latest {
            // It grows to hold any value.
            let _ = histogram.record(time.into());
        }
        Some(histogram)
    }

    /// The median, and the 95th and 99th percentile: by nearest rank, to three significant digits.
    pub fn percentiles(&self) -> Option<[Duration; 3]> {
        let histogram = (self.count > 0).then(|| self.with_latest(self.histogram.clone()))??;
        Some([0.5, 0.95, 0.99].map(|quantile| {
            let micros = histogram.median_equivalent(histogram.value_at_quantile(quantile));
            let unit = 10_u64.pow(micros.checked_ilog10().unwrap_or(0).saturating_sub(2));
            Duration::from_micros((micros + unit / 2) / unit * unit)
        }))
    }
}
