//! TCAP (ITU-T Q.773) and the short message operations of MAP (TS 29.002), versions 1 to 3.
//!
//! `schema` and `operations` describe the types as tables; `walk` reads and `emit` writes along them.

pub(crate) mod ber;
pub(crate) mod codes;
mod emit;
pub(crate) mod format;
mod key;
pub(crate) mod oddity;
mod operations;
mod parameters;
mod schema;
mod walk;

use self::ber::Elements;
pub(crate) use self::ber::{LengthForm, integer_contents};
pub(crate) use self::codes::{Context, Operation};
pub(crate) use self::emit::{Misplaced, Values};
pub(crate) use self::format::time_of;
pub(crate) use self::key::Key;
use self::oddity::{MAP_ODDITIES, TCAP_ODDITIES};
pub(crate) use self::parameters::{Parameters, waiting_flags};
pub(crate) use self::schema::{alternatives, tag};
use self::walk::{Collect, Member, Walker};
use super::field::{Field, Value, fields};
use super::observer::{Observer, Silent};
use super::tp::{self, Container};
use crate::{Direction, Rule};

/// A message with more components than this is not read further.
pub(crate) const MAX_COMPONENTS: usize = 64;

fields! {
    TCAP = Field::object("tcap", "TCAP").clause("ITU-T Q.773").wireshark("tcap");
    MAP = Field::object("map", "MAP").clause("TS 29.002").wireshark("gsm_map");
    COMPONENT_NUMBER = Field::number("tcap.component", "Component shown").usual(1);
    COMPONENT_COUNT = Field::number("tcap.components", "Components in the message").usual(1);
}

/// The fields of TCAP and MAP, for the registry.
pub(crate) fn all_fields() -> impl Iterator<Item = &'static Field> {
    let of_key = |key: Key| {
        let row = key.row();
        [&row.field]
            .into_iter()
            .chain(row.field.explained_by)
            .chain(row.parts)
    };
    (FIELDS.iter().copied())
        .chain(Key::all().flat_map(of_key))
        .chain([&walk::OPERATION_NAME, &walk::CONTEXT_NAME])
        .chain(TCAP_ODDITIES.keys())
        .chain(MAP_ODDITIES.keys())
}

/// The transaction and dialogue portions of a TCAP message, as far as they could be read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Message<'a> {
    pub tag: u8,
    pub otid: Option<&'a [u8]>,
    pub dtid: Option<&'a [u8]>,
    pub has_dialogue: bool,
    /// The object identifier, which need not be MAP's.
    pub context: Option<&'a [u8]>,
    pub is_refusal: bool,
    /// The most telling element among those that give a reason, with its value.
    pub reason: Option<(Key, i32)>,
    pub destination_reference: Option<&'a [u8]>,
    pub is_cut: bool,
    components: &'a [u8],
}

impl<'a> Collect<'a> for Message<'a> {
    fn collect(&mut self, key: Key, contents: &'a [u8]) {
        let number = || ber::integer(contents).unwrap_or_default();
        match key {
            Key::MessageType => self.tag = contents[0],
            Key::Otid => self.otid = Some(contents),
            Key::Dtid => self.dtid = Some(contents),
            Key::DialogueSyntax => self.has_dialogue = true,
            Key::Context => self.context = Some(contents),
            Key::DialogueResult => self.is_refusal = number() != 0,
            Key::DestinationReference => self.destination_reference = Some(contents),
            Key::AbortCause
            | Key::UserDiagnostic
            | Key::ProviderDiagnostic
            | Key::AbortSource
            | Key::RefuseReason
            | Key::UserSpecificReason
            | Key::UserResourceLimitation
            | Key::ResourceUnavailable
            | Key::ProcedureCancellation
            | Key::ProviderAbortReason => self.reason = Some((key, number())),
            _ => {}
        }
    }
}

impl<'a> Message<'a> {
    pub fn parse(octets: &'a [u8], observer: &mut impl Observer<'a>) -> Self {
        let mut message = Self::default();
        let mut walker = Walker::new(observer, &mut message, &TCAP, None);
        walker.only("input", &schema::MESSAGE, octets);
        if walker.rest.len() > 2 * MAX_COMPONENTS
            && let Some(excess) = Elements(walker.rest).nth(MAX_COMPONENTS)
        {
            let text = format_args!(
                "the message has more than {MAX_COMPONENTS} components; the rest is not read"
            );
            walker
                .observer
                .raise(Rule::MAP_MALFORMED, &TCAP, excess.whole, text);
        }
        walker.show_oddities(&TCAP_ODDITIES, octets);
        (message.components, message.is_cut) = (walker.rest, walker.is_cut);
        message
    }

    pub fn map_context(&self) -> Option<Context> {
        self.context.and_then(Context::from_oid)
    }

    /// The MAP version, if this message alone shows it.
    pub fn version(&self) -> Option<u8> {
        version(self.tag, self.has_dialogue || self.is_cut, self.context)
    }

    /// The octets of each component.
    pub fn components(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        Elements(self.components)
            .map(|element| element.whole)
            .take(MAX_COMPONENTS)
    }
}

/// Version 1 has no dialogue portion (TS 29.002 15.2.2).
pub(crate) fn version(message_tag: u8, has_dialogue: bool, context: Option<&[u8]>) -> Option<u8> {
    let named = context
        .and_then(Context::from_oid)
        .map(|context| context.version);
    named.or((message_tag == tag::BEGIN && !has_dialogue).then_some(1))
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Component<'a> {
    pub tag: u8,
    pub invoke_id: Option<i8>,
    pub code: Option<i32>,
    pub error: Option<i32>,
    /// The problem that a reject names.
    pub problem: Option<&'static str>,
    pub parameters: Parameters,
    pub tpdu: Option<&'a [u8]>,
    /// Its parameter is one of a short message operation, with nothing missing or left over.
    pub fits_exactly: bool,
}

impl<'a> Collect<'a> for Component<'a> {
    fn collect(&mut self, key: Key, contents: &'a [u8]) {
        let problem = |kind: usize| codes::name_in(codes::PROBLEMS[kind], ber::integer(contents)?);
        match key {
            Key::ComponentType => self.tag = contents[0],
            Key::InvokeId => self.invoke_id = contents.last().map(|&id| id as i8),
            Key::Operation => self.code = ber::integer(contents),
            Key::Error => self.error = ber::integer(contents),
            Key::GeneralProblem => self.problem = problem(0),
            Key::InvokeProblem => self.problem = problem(1),
            Key::ResultProblem => self.problem = problem(2),
            Key::ErrorProblem => self.problem = problem(3),
            Key::Tpdu => self.tpdu = Some(contents),
            Key::LinkedId | Key::NoInvokeId | Key::GlobalOperation | Key::GlobalError => {}
            _ => self.parameters.set(key, contents),
        }
    }

    fn parameter(&self) -> Option<&'static Member> {
        operations::parameter_of(self.tag, self.code.or(self.error)?)
    }
}

impl<'a> Component<'a> {
    /// `is_sms` is false where the dialogue is known to be another service's, with other codes.
    #[inline]
    pub fn parse(
        octets: &'a [u8],
        version: Option<u8>,
        is_sms: bool,
        observer: &mut impl Observer<'a>,
    ) -> Self {
        let mut component = Self::default();
        let mut walker = Walker::new(observer, &mut component, &MAP, version);
        walker.only("component portion", &schema::COMPONENT, octets);
        let (table, parameter) = (walker.found.parameter().filter(|_| is_sms), walker.rest);
        match table {
            Some(member) => walker.only("operation", member, parameter),
            None => walker
                .observer
                .octets(&Key::Parameter.row().field, parameter),
        }
        walker.show_oddities(&MAP_ODDITIES, octets);
        let (is_sound, has_unknown) = (!walker.is_malformed, walker.has_unknown);
        component.parameters.is_sound = is_sound;
        component.fits_exactly =
            table.is_some() && is_sound && !has_unknown && !parameter.is_empty();
        component
    }

    /// What it invokes or answers, if its code says so. `context` tells the two uses of forwardSM
    /// apart where its addresses do not.
    pub fn operation(&self, context: Option<Context>) -> Option<Operation> {
        let operation = Operation::of(self.code?)?;
        let has = |key| self.parameters.has(key);
        let names_phone =
            has(Key::DaImsi) || has(Key::DaLmsi) || has(Key::DaRoamingNumber) || has(Key::DaNone);
        let is_mt = match context
            .filter(|context| context.version > 1)
            .map(|context| context.family)
        {
            _ if operation != Operation::Mo || has(Key::DaSmsc) && has(Key::OaMsisdn) => false,
            Some(Context::MT_RELAY) => true,
            Some(Context::MO_RELAY) => {
                names_phone
                    && has(Key::OaSmsc)
                    && self
                        .tpdu
                        .is_some_and(|tpdu| tpdu.first().is_some_and(|first| first & 1 == 0))
            }
            _ => names_phone && !has(Key::OaMsisdn),
        };
        Some(if is_mt { Operation::Mt } else { operation })
    }

    /// Where its TPDU travels, and what stands for it on the radio side.
    fn tpdu_reading(&self, context: Option<Context>) -> Option<(&'a [u8], Direction, Container)> {
        let tpdu = self.tpdu.filter(|tpdu| !tpdu.is_empty())?;
        let container = match self.tag {
            tag::INVOKE => Container::RpData,
            tag::ERROR => Container::RpError,
            _ => Container::RpAck,
        };
        let direction = match (container, self.operation(context)) {
            (Container::RpData, Some(Operation::Mo)) => Direction::Up,
            (Container::RpData, _) => Direction::Down,
            _ => tp::likely_direction(tpdu, container),
        };
        Some((tpdu, direction, container))
    }
}

fn is_component(octets: &[u8]) -> bool {
    octets
        .first()
        .is_some_and(|&first| schema::COMPONENT.select(first).is_some())
}

/// Whether these octets start like a TCAP message, or are exactly one component.
pub(crate) fn looks_like(octets: &[u8]) -> bool {
    let Some(outer) = Elements(octets).next() else {
        return false;
    };
    match outer.contents {
        [0x48 | 0x49, 1..=4, ..] => matches!(
            outer.tag,
            tag::BEGIN | tag::END | tag::CONTINUE | tag::ABORT
        ),
        [0x02, 1, ..] => is_component(octets) && !outer.is_broken && outer.whole == octets,
        _ => false,
    }
}

/// How many records `explain` has for these octets: one for each component, and one at least.
pub(crate) fn record_count(octets: &[u8]) -> usize {
    Message::parse(octets, &mut Silent)
        .components()
        .count()
        .max(1)
}

/// Reports the TCAP message, its component number `index` and that one's TPDU, whose direction
/// it returns. The octets may also be a bare component.
pub(crate) fn explain<'a>(
    octets: &'a [u8],
    index: usize,
    observer: &mut impl Observer<'a>,
) -> Option<Direction> {
    let mut message = Message::default();
    let mut shown = octets;
    if !is_component(octets) {
        observer.open(&TCAP, octets, Value::None);
        message = Message::parse(octets, observer);
        let count = message.components().count();
        if count > 1 {
            observer.field(
                &COMPONENT_NUMBER,
                &octets[..0],
                Value::Number(index as i64 + 1),
            );
            observer.field(&COMPONENT_COUNT, &octets[..0], Value::Number(count as i64));
        }
        observer.close(&TCAP);
        shown = message.components().nth(index)?;
    }
    let context = message.map_context();
    let is_sms = message.context.is_none() || context.is_some_and(|context| !context.is_camel());
    observer.open(&MAP, shown, Value::None);
    let component = Component::parse(shown, message.version(), is_sms, observer);
    observer.close(&MAP);
    let (tpdu, direction, container) = component.tpdu_reading(context)?;
    _ = tp::parse(tpdu, direction, container, observer);
    Some(direction)
}
