//! Events into a capture.

use std::io::{self, Write};

use super::other_traffic::OtherTraffic;
use crate::base::time::Time;
use crate::capture::write::{FileWriter, Format, Network};
use crate::carrier::{self, CarrierWriter, Unwritable};
use crate::event::{Carrier, Event};

#[derive(Debug, thiserror::Error)]
pub(crate) enum WriteError {
    #[error(transparent)]
    Unwritable(#[from] Unwritable),
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Writes each event on the carrier that its conversation names.
pub(crate) struct Generator<W: Write> {
    file: FileWriter<W>,
    network: Network,
    writers: [Option<Box<dyn CarrierWriter>>; Carrier::ALL.len()],
    /// That of the last event.
    carrier: Carrier,
    frames: u64,
    last_frame: Time,
    other_traffic: OtherTraffic,
}

impl<W: Write> Generator<W> {
    pub fn new(out: W, format: Format) -> io::Result<Self> {
        Ok(Self {
            file: FileWriter::new(out, format)?,
            network: Network::default(),
            writers: Carrier::ALL.map(carrier::writer),
            carrier: Carrier::Script,
            frames: 0,
            last_frame: Time::MIN,
            other_traffic: OtherTraffic::default(),
        })
    }

    pub fn event(&mut self, event: &Event<'_>) -> Result<(), WriteError> {
        self.conclude(Some(event))?;
        let carrier = event.conversation.carrier;
        self.carrier = carrier;
        let writer = self.writers[carrier as usize]
            .as_mut()
            .ok_or_else(|| Unwritable(format!("{} is no carrier of a capture", carrier.name())))?;
        self.network.at(event.time);
        writer.write(&mut self.network, event)?;
        if let frames @ 1.. = self.network.pending() {
            self.frames += frames as u64;
            self.last_frame = event.time;
        }
        Ok(self.network.flush(&mut self.file)?)
    }

    fn conclude(&mut self, next: Option<&Event<'_>>) -> io::Result<()> {
        if let Some(writer) = &mut self.writers[self.carrier as usize] {
            writer.conclude(&mut self.network, next);
        }
        self.frames += self.network.pending() as u64;
        self.network.flush(&mut self.file)
    }

    /// Adds frames without SMS until they are this share of all frames.
    pub fn fill_up(&mut self, share: f64) -> io::Result<()> {
        let due = self.frames as f64 * share / (1.0 - share);
        while self.other_traffic.sent() < due as u64 {
            self.other_traffic.send(&mut self.network);
            self.network.flush(&mut self.file)?;
        }
        Ok(())
    }

    /// The time of the last event that had a frame to show it.
    pub fn last_frame(&self) -> Time {
        self.last_frame
    }

    /// Shows that the capture went on, silent, until this time.
    pub fn idle_until(&mut self, time: Time) -> io::Result<()> {
        self.conclude(None)?;
        self.network.at(time);
        self.network.idle();
        self.network.flush(&mut self.file)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.conclude(None)?;
        self.file.finish()
    }
}
