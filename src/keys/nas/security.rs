//! Follows the security of one phone's connection, and opens its messages.

use std::sync::Arc;

use super::context::{Context, Place};
use super::master_key::LearnedKeys;
use super::search::{Authentication, Search};
use crate::Direction;
use crate::base::bounded::Table;
use crate::base::digits::Digits;
use crate::base::time::Time;
use crate::event::{Ciphered, Deciphering, KeyProblem};
use crate::framing::nas::security::{self, Generation, Protected, SecurityStep};
use crate::framing::nas::{Message, is_exact_cp};
use crate::keys::cipher::NasAlgorithm;
use crate::keys::effort::{Effort, Misses};
use crate::keys::given::Given;

/// Each authentication that is itself ciphered needs the frames of the one before.
const MAX_FRAMES: usize = 256;

/// Keys outlive a connection, and even a detach.
pub(in crate::keys) type Contexts = Table<(Digits, Generation), NasSecurity>;

pub(in crate::keys) struct Resources<'a> {
    pub given: &'a Given,
    pub learned: &'a mut LearnedKeys,
    pub contexts: &'a mut Contexts,
    pub effort: &'a mut Effort,
    pub report: &'a mut Deciphering,
}

/// What the carrier knows about a message.
pub(crate) struct NasSetting<'a> {
    pub imsi: Option<Digits>,
    pub direction: Option<Direction>,
    pub time: Time,
    /// The frame in which it ends, and those that hold its other pieces.
    pub frames: (u64, &'a [u64]),
    /// The serving network, if the carrier names it beside this message.
    pub plmn: &'a dyn Fn() -> Option<[u8; 3]>,
}

impl NasSetting<'_> {
    fn all_frames(&self) -> impl Iterator<Item = u64> {
        self.frames.1.iter().copied().chain([self.frames.0])
    }
}

pub(crate) enum NasReading {
    /// Not ciphered, or nothing but its content can tell.
    AsSent,
    /// Without its security header.
    Deciphered(Vec<u8>),
    /// A cipher was chosen, and no key fits.
    Ciphered,
}

impl NasReading {
    /// What `sent` means. Once a cipher is chosen, only what no ciphertext can be is taken as
    /// plain: a file may have been deciphered in place.
    #[inline(always)]
    pub fn message<'a>(
        &'a self,
        sent: &'a [u8],
        parse: impl Fn(&'a [u8]) -> Message<'a>,
    ) -> Message<'a> {
        match self {
            Self::AsSent => parse(sent),
            Self::Deciphered(plain) => parse(plain),
            Self::Ciphered => match parse(sent) {
                message @ Message::Sms { cp, .. } if is_exact_cp(cp) => message,
                message @ Message::Allocation(_) => message,
                _ => Message::Ciphered,
            },
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct NasSecurity {
    /// The number of the algorithm, once it is known. 0 is null ciphering.
    ciphering: Option<u8>,
    keying: Option<Box<Keying>>,
}

#[derive(Clone, Default)]
struct Keying {
    context: Option<Context>,
    authentication: Option<Authentication>,
    misses: Misses,
    problem: KeyProblem,
}

impl NasSecurity {
    /// Whether a message has anything to do with keys. In a trace without ciphering, few have.
    #[inline(always)]
    pub fn is_concerned_with(&self, octets: &[u8]) -> bool {
        self.keying.is_some()
            || Protected::parse(octets).is_some()
            || SecurityStep::parse(octets).is_some()
    }

    pub fn is_null_ciphered(&self) -> bool {
        self.ciphering == Some(0)
    }

    /// Why the latest message could not be opened.
    pub fn problem(&self) -> KeyProblem {
        self.keying
            .as_ref()
            .map(|it| it.problem)
            .unwrap_or_default()
    }

    /// Whose key is in use, if that is known, and the frames that gave the key.
    #[inline]
    pub fn key(&self) -> Option<(Option<Digits>, &Arc<[u64]>)> {
        let master = &self.keying.as_ref()?.context.as_ref()?.master;
        Some((master.imsi, &master.frames))
    }

    #[inline]
    pub(in crate::keys) fn read(
        &mut self,
        octets: &[u8],
        setting: &NasSetting<'_>,
        resources: &mut Resources<'_>,
    ) -> NasReading {
        if let Some(keying) = &mut self.keying
            && let Some(authentication) = &mut keying.authentication
            && authentication.plmn.is_none()
            && let plmn @ Some(_) = (setting.plmn)()
        {
            authentication.plmn = plmn;
            authentication.frames.extend(setting.all_frames());
        }
        match Protected::parse(octets) {
            Some(message) => self.read_protected(&message, setting, resources),
            None => {
                if let Some((generation, step)) = SecurityStep::parse(octets) {
                    self.inherit(generation, setting, resources);
                    self.take_step(step, setting, &[]);
                    self.bequeath(generation, setting, resources);
                }
                NasReading::AsSent
            }
        }
    }

    fn read_protected(
        &mut self,
        message: &Protected<'_>,
        setting: &NasSetting<'_>,
        resources: &mut Resources<'_>,
    ) -> NasReading {
        let generation = message.generation;
        self.inherit(generation, setting, resources);
        let before = self.progress();
        let reading = self.open(message, setting, resources);
        let plain = match &reading {
            NasReading::Deciphered(plain) => plain,
            NasReading::AsSent => message.message,
            NasReading::Ciphered => &[],
        };
        let step = SecurityStep::parse(plain).map(|(_, step)| step);
        let has_changed = step.is_some() || self.progress() != before;
        if let Some(step) = step {
            let selects = match step {
                SecurityStep::Command { integrity, .. } => NasAlgorithm::numbered(integrity),
                SecurityStep::Authentication(_) => None,
            };
            let under = self
                .key()
                .filter(|_| matches!(reading, NasReading::Deciphered(_)));
            let needed = under.map(|(_, frames)| frames.clone()).unwrap_or_default();
            self.take_step(step, setting, &needed);
            // Under null ciphering too, since the key can name a subscriber whose SUCI is concealed.
            if selects.is_some() {
                self.prove(message, selects, setting, resources);
            }
        }
        if has_changed {
            self.bequeath(generation, setting, resources);
        }
        reading
    }

    fn open(
        &mut self,
        message: &Protected<'_>,
        setting: &NasSetting<'_>,
        resources: &mut Resources<'_>,
    ) -> NasReading {
        let Some(part) = message.ciphered_part() else {
            return NasReading::AsSent;
        };
        if self.is_null_ciphered()
            && security::may_be_plain(message.generation, &message.message[part.clone()])
        {
            return NasReading::AsSent;
        }
        resources.effort.earn();
        if let Some((place, is_new)) = self.prove(message, None, setting, resources)
            && let Some(context) = self.keying.as_mut().and_then(|it| it.context.as_mut())
            && let Some((plain, ciphering)) =
                context.decipher(message, (part, place), self.ciphering)
        {
            self.ciphering = ciphering;
            if is_new && plain != message.message {
                resources
                    .report
                    .succeeded(Ciphered::Nas, context.master.source);
            }
            return NasReading::Deciphered(plain);
        }
        match self.ciphering {
            Some(1..) if message.is_wholly_ciphered() => NasReading::Ciphered,
            _ => NasReading::AsSent,
        }
    }

    /// Also says whether the message is new: a phone's log shows it once for each layer.
    fn prove(
        &mut self,
        message: &Protected<'_>,
        selects: Option<NasAlgorithm>,
        setting: &NasSetting<'_>,
        resources: &mut Resources<'_>,
    ) -> Option<(Place, bool)> {
        let keying = self.keying.get_or_insert_default();
        let directions = match &setting.direction {
            Some(direction) => std::slice::from_ref(direction),
            None => &[Direction::Down, Direction::Up],
        };
        let expected = (keying.context.as_ref()).and_then(|context| {
            directions
                .iter()
                .find_map(|&it| context.proves(message, it))
        });
        let place = match expected {
            Some(place) => place,
            None if keying.misses.merit_search() => {
                keying.search(message, (directions, selects), setting, resources)?
            }
            None => return None,
        };
        keying.misses = Misses::default();
        let (direction, count) = place;
        let latest = keying.context.as_mut()?.counts[direction.index()].replace(count);
        Some((place, latest != Some(count)))
    }

    /// `needed` are the frames without which the message could not have been deciphered.
    fn take_step(&mut self, step: SecurityStep, setting: &NasSetting<'_>, needed: &[u64]) {
        match step {
            SecurityStep::Authentication(challenge) => {
                let needed = needed.iter().copied().take(MAX_FRAMES);
                let keying = self.keying.get_or_insert_default();
                if keying
                    .authentication
                    .as_ref()
                    .is_none_or(|it| it.challenge != challenge)
                {
                    keying.authentication = Some(Authentication {
                        challenge,
                        plmn: None,
                        frames: needed.chain(setting.all_frames()).collect(),
                    });
                }
            }
            SecurityStep::Command { ciphering, .. } => self.ciphering = Some(ciphering),
        }
        if let Some(keying) = &mut self.keying {
            keying.misses = Misses::default();
        }
    }

    /// What a later connection must know, as far as it changes without a step: the cipher, the key
    /// and the overflow counters.
    fn progress(&self) -> impl PartialEq + use<> {
        let context = self.keying.as_ref().and_then(|it| it.context.as_ref());
        let overflows = |it: &Context| [Direction::Up, Direction::Down].map(|way| it.overflow(way));
        (
            self.ciphering,
            context.map(|it| (it.master.key, overflows(it))),
        )
    }

    fn inherit(
        &mut self,
        generation: Generation,
        setting: &NasSetting<'_>,
        resources: &mut Resources<'_>,
    ) {
        if self.ciphering.is_none()
            && self.keying.is_none()
            && let Some(imsi) = setting.imsi
            && let Some(earlier) = resources.contexts.get(&(imsi, generation), setting.time)
        {
            *self = earlier.clone();
        }
    }

    fn bequeath(
        &self,
        generation: Generation,
        setting: &NasSetting<'_>,
        resources: &mut Resources<'_>,
    ) {
        let imsi = setting.imsi.or_else(|| self.key()?.0);
        if let Some(imsi) = imsi.filter(|_| self.keying.is_some()) {
            (resources.contexts).insert((imsi, generation), setting.time, self.clone());
        }
    }
}

impl Keying {
    fn search(
        &mut self,
        message: &Protected<'_>,
        (directions, selects): (&[Direction], Option<NasAlgorithm>),
        setting: &NasSetting<'_>,
        resources: &mut Resources<'_>,
    ) -> Option<Place> {
        let search = Search {
            message,
            directions,
            imsi: setting.imsi,
            current: self.context.as_ref(),
            authentication: self.authentication.as_ref(),
            selects,
            given: resources.given,
            learned: resources.learned,
        };
        let found = search.run(resources.effort);
        if let (Err(problem), Some(_)) = (&found, &self.authentication) {
            resources.learned.latest_obstacle = Some(*problem);
        }
        let (mut master, integrity, place) = found.map_err(|why| self.problem = why).ok()?;
        match &mut self.context {
            Some(context) if context.master.key == master.key => context.integrity = integrity,
            _ => {
                let earlier = master.frames.iter().copied().take(MAX_FRAMES);
                master.frames = earlier.chain(setting.all_frames()).collect();
                master.imsi = master.imsi.or(setting.imsi);
                resources.learned.add(master.clone());
                self.authentication.take_if(|_| selects.is_some());
                self.context = Some(Context::new(master, integrity));
            }
        }
        Some(place)
    }
}
