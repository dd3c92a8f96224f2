//! The readers of one timeline, and the search for the one that a payload belongs to.

use crate::carrier::common::context::Context;
use crate::carrier::reader::{CarrierReader, Payload};
use crate::event::Carrier;

pub(crate) struct Readers {
    /// In the order of [`Carrier::ALL`].
    all: [Option<Box<dyn CarrierReader>>; Carrier::ALL.len()],
    /// The last to recognise anything, which is asked first.
    likely: Carrier,
}

impl Readers {
    pub fn new(reader: impl Fn(Carrier) -> Option<Box<dyn CarrierReader>>) -> Self {
        Self {
            all: Carrier::ALL.map(reader),
            likely: Carrier::A,
        }
    }

    #[inline]
    pub fn get(&mut self, carrier: Carrier) -> Option<&mut (dyn CarrierReader + 'static)> {
        self.all[carrier as usize].as_deref_mut()
    }

    #[inline]
    pub fn recognise(&mut self, payload: &Payload<'_>) -> Option<Carrier> {
        let recognises = |carrier: &Carrier| {
            (self.all[*carrier as usize].as_ref()).is_some_and(|reader| reader.recognises(payload))
        };
        if !recognises(&self.likely) {
            self.likely = Carrier::ALL.into_iter().find(recognises)?;
        }
        Some(self.likely)
    }

    #[inline]
    pub fn read(&mut self, carrier: Carrier, cx: &mut Context<'_>, payload: &Payload<'_>) {
        if let Some(reader) = self.get(carrier) {
            reader.read(cx, payload);
        }
    }

    /// Each carrier that finds a message in these octets of a TCP stream, with its offset.
    pub fn find_in_stream(&self, octets: &[u8]) -> impl Iterator<Item = (usize, Carrier)> {
        (self.all.iter().zip(Carrier::ALL)).filter_map(|(reader, carrier)| {
            Some((reader.as_ref()?.find_in_stream(octets)?, carrier))
        })
    }

    pub fn finish(&mut self, cx: &mut Context<'_>) {
        self.all
            .iter_mut()
            .flatten()
            .for_each(|reader| reader.finish(cx));
    }
}
