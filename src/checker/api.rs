//! The checker for other programs.

use std::collections::VecDeque;
use std::io::Read;
use std::time::{SystemTime, UNIX_EPOCH};

use super::config::Config;
use super::dissector::Dissector;
use super::merge::ReadError;
use super::timeline::{Flow, Timeline};
use crate::base::time::Time;
use crate::capture::{self, Input, Interface};
use crate::event::Sink;
use crate::record::Record;
use crate::record::tally::Tally;
use crate::track::{self, Joiner, Machines, Report};

/// One captured packet.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Frame<'a> {
    /// When it was captured.
    pub time: SystemTime,
    /// As pcap numbers them: 1 is Ethernet, 101 raw IP.
    pub link_type: u16,
    /// What was captured, from the link's header on.
    pub octets: &'a [u8],
    /// Its length before a snap length cut it.
    pub original_len: u32,
}

impl<'a> Frame<'a> {
    /// A packet that was captured whole.
    pub fn new(time: SystemTime, link_type: u16, octets: &'a [u8]) -> Self {
        Self {
            time,
            link_type,
            octets,
            original_len: octets.len().try_into().unwrap_or(u32::MAX),
        }
    }
}

/// Judges one timeline. Feed it frames and poll it for records: it does no I/O, starts no thread
/// and reads no clock. For a file or a pipe there is [`Checker::read`].
///
/// ```
/// # use std::time::SystemTime;
/// use smstrace::checker::{Checker, Config, Frame};
/// use smstrace::record::Record;
///
/// # let packets = [(SystemTime::UNIX_EPOCH, [0_u8; 60])];
/// let mut checker = Checker::new("eth0", &Config::default());
/// for (time, octets) in &packets {
///     checker.feed(Frame::new(*time, 1, octets));
///     while let Some(record) = checker.poll() {
///         println!("{record:?}");
///     }
/// }
/// assert!(matches!(checker.finish().last(), Some(Record::Summary(_))));
/// ```
pub struct Checker {
    dissector: Dissector,
    tracker: Tracker,
}

impl Checker {
    /// `name` goes into the records as their `file`.
    pub fn new(name: &str, config: &Config) -> Self {
        Self {
            dissector: Dissector::new(config),
            tracker: Tracker::new(name, config),
        }
    }

    /// Judges a capture (pcap or pcapng, also in gzip or zstd) or an exchange script, as it is read.
    pub fn read(name: &str, config: &Config, reader: impl Read + Send + 'static) -> Records {
        let timeline = Timeline::new(vec![Input::from_pipe(name, reader)], config);
        Records {
            tracker: Tracker::new(name, config),
            timeline: Some(timeline),
            errors: Vec::new(),
        }
    }

    /// Takes the next frame. Frames are numbered from 1, and their times are the only clock.
    pub fn feed(&mut self, frame: Frame<'_>) {
        let interface = Interface::of(frame.link_type);
        let time = time_of(frame.time);
        let frame = capture::Frame::new(time, &interface, frame.octets, frame.original_len);
        self.dissector.frame(&frame, &mut self.tracker.machines);
    }

    /// Says that no frame came up to this time, so that deadlines pass on a quiet link.
    pub fn idle_until(&mut self, time: SystemTime) {
        self.dissector
            .idle_until(time_of(time), &mut self.tracker.machines);
    }

    /// The next record that has been decided, if any. Records wait in memory until they are taken.
    pub fn poll(&mut self) -> Option<Record> {
        self.tracker.poll()
    }

    /// Ends the timeline: gives the records not yet taken, what was still open, and the summary.
    pub fn finish(mut self) -> impl Iterator<Item = Record> + use<> {
        let machines = &mut self.tracker.machines;
        self.dissector.finish(None, machines);
        machines.fell_short(self.dissector.budget.shortfall());
        machines.finish();
        std::iter::from_fn(move || self.poll())
    }
}

fn time_of(time: SystemTime) -> Time {
    let since = time.duration_since(UNIX_EPOCH).unwrap_or_default();
    Time(since.as_nanos().try_into().unwrap_or(i64::MAX))
}

/// The records of a trace, the summary last. If the trace is damaged, they are those of all that
/// could be read, and an error follows them.
pub struct Records {
    /// `None` once it has ended.
    timeline: Option<Timeline>,
    tracker: Tracker,
    errors: Vec<ReadError>,
}

impl Iterator for Records {
    type Item = Result<Record, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(record) = self.tracker.poll() {
                return Some(Ok(record));
            }
            let Some(timeline) = &mut self.timeline else {
                return self.errors.pop().map(Err);
            };
            let machines = &mut self.tracker.machines;
            if timeline.advance(machines) == Flow::Ended {
                self.errors = timeline.finish(machines);
                machines.finish();
                self.timeline = None;
            }
        }
    }
}

struct Tracker {
    machines: Machines,
    joiner: Joiner,
    queue: Queue,
}

impl Tracker {
    fn new(name: &str, config: &Config) -> Self {
        Self {
            machines: Machines::new(config.settings.clone()),
            joiner: Joiner::new(config.settings.clone()),
            queue: Queue {
                name: name.to_owned(),
                tally: Tally::default(),
                records: VecDeque::new(),
            },
        }
    }

    fn poll(&mut self) -> Option<Record> {
        for output in self.machines.outputs().drain(..) {
            self.joiner.take(output, &mut self.queue);
        }
        self.joiner.take_spent();
        self.queue.records.pop_front()
    }
}

struct Queue {
    name: String,
    tally: Tally,
    records: VecDeque<Record>,
}

impl Report for Queue {
    fn record(&mut self, record: track::Record<'_>) {
        let record = Record::new(record, &self.name, &mut self.tally);
        self.records.push_back(record);
    }
}
