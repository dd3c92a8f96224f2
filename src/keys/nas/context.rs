//! A key that a MAC has proved, with the algorithms and the COUNTs that go with it.

use std::ops::Range;

use super::master_key::MasterKey;
use crate::Direction;
use crate::framing::nas::security::{self, Generation, Protected};
use crate::keys::aka::{self, Purpose};
use crate::keys::cipher::{self, Key128, NasAlgorithm, NasInput};

/// The direction and the COUNT with which a message was protected.
pub(super) type Place = (Direction, u32);

#[derive(Clone)]
pub(super) struct Integrity {
    pub algorithm: NasAlgorithm,
    key: Key128,
}

impl Integrity {
    pub fn derive(of: Generation, master: &MasterKey, algorithm: NasAlgorithm) -> Option<Self> {
        let key = aka::nas_key(of, &master.key, Purpose::Integrity, algorithm)?;
        Some(Self { algorithm, key })
    }

    /// Whether the message's MAC is that of this key, with this overflow counter.
    pub fn proves(
        &self,
        message: &Protected<'_>,
        direction: Direction,
        overflow: u32,
    ) -> Option<Place> {
        let place = (direction, overflow << 8 | u32::from(message.sequence));
        let (input, text) = (input(message.generation, place), message.signed);
        let mac = cipher::nas_mac(self.algorithm, &self.key, input, text, 8 * text.len());
        (mac == Some(message.mac)).then_some(place)
    }
}

#[derive(Clone)]
pub(super) struct Context {
    pub master: MasterKey,
    pub integrity: Integrity,
    /// The key of the cipher that the latest message had, so that it is derived once.
    ciphering: Option<(NasAlgorithm, Key128)>,
    /// The latest in each direction.
    pub counts: [Option<u32>; 2],
}

impl Context {
    pub fn new(master: MasterKey, integrity: Integrity) -> Self {
        Self {
            master,
            integrity,
            ciphering: None,
            counts: [None; 2],
        }
    }

    fn ciphering_key(&mut self, of: Generation, algorithm: NasAlgorithm) -> Option<Key128> {
        if self.ciphering.is_none_or(|(known, _)| known != algorithm) {
            let key = aka::nas_key(of, &self.master.key, Purpose::Ciphering, algorithm)?;
            self.ciphering = Some((algorithm, key));
        }
        self.ciphering.map(|(_, key)| key)
    }

    pub fn overflow(&self, direction: Direction) -> u32 {
        self.counts[direction.index()].unwrap_or(0) >> 8
    }

    /// Takes a message for the next one, or for one that was overtaken.
    pub fn proves(&self, message: &Protected<'_>, direction: Direction) -> Option<Place> {
        let overflow = self.overflow(direction);
        let near = [overflow, overflow + 1, overflow.saturating_sub(1)];
        near.into_iter()
            .find_map(|overflow| self.integrity.proves(message, direction, overflow))
    }

    /// The message with `part` deciphered, and the number of the algorithm if it is sure. Where the
    /// command that chose it was missed, it is the only one that gives a plain message.
    pub fn decipher(
        &mut self,
        message: &Protected<'_>,
        (part, place): (Range<usize>, Place),
        chosen: Option<u8>,
    ) -> Option<(Vec<u8>, Option<u8>)> {
        let generation = message.generation;
        let mut with = |number: u8| {
            let mut plain = message.message.to_vec();
            if number != 0 {
                let algorithm = NasAlgorithm::numbered(number)?;
                let key = self.ciphering_key(generation, algorithm)?;
                cipher::nas_cipher(
                    algorithm,
                    &key,
                    input(generation, place),
                    &mut plain[part.clone()],
                )?;
            }
            Some(plain)
        };
        let may_be_plain =
            |plain: &Vec<u8>| security::may_be_plain(generation, &plain[part.clone()]);
        // A container can hold anything, so nothing in it speaks against the chosen algorithm.
        if let Some(plain) = chosen.and_then(&mut with)
            && (may_be_plain(&plain) || !message.is_wholly_ciphered())
        {
            return Some((plain, chosen));
        }
        let mut readings =
            (0..=3).filter_map(|number| Some((with(number).filter(may_be_plain)?, number)));
        let (plain, number) = readings.next().filter(|_| readings.next().is_none())?;
        let is_sure = security::is_surely_plain(generation, &plain[part.clone()]);
        Some((plain, is_sure.then_some(number).or(chosen)))
    }
}

/// BEARER is 0 in EPS, and in 5GS it is 1 for 3GPP access (TS 33.401 8.1.1, TS 33.501 6.4.2.2).
fn input(generation: Generation, (direction, count): Place) -> NasInput {
    NasInput {
        count,
        bearer: u8::from(generation == Generation::FiveGs),
        is_downlink: direction == Direction::Down,
    }
}
