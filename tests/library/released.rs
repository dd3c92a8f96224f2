//! Every public item of release 0.1.0, used in every way that was possible. If this file stops
//! compiling, so does somebody's program: add to it, and change nothing in it.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use smstrace::compose::{self, Content, Number, Part};
use smstrace::pdu::tp::{
    Alphabet, Command, Concatenation, Container, Dcs, Deliver, Element, Header, Parameters, Ports,
    Report, StatusReport, Submit, Timestamp, Tpdu, UserData, Validity,
};
use smstrace::pdu::{Address, Language, Problem, cp, modem, rp, tp};
use smstrace::{Direction, Rule, Severity};

type Octets = &'static [u8];
type Tpdus = Result<Vec<Vec<u8>>, compose::Error>;

macro_rules! implement {
    ([$($bounds:tt)*] $($type:ty),*) => {{
        fn has<T: $($bounds)* + Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
        $(has::<$type>();)*
    }};
}

/// The struct can be written as a literal, and has exactly these fields.
macro_rules! literal {
    ($($name:ident)::+ { $($field:ident: $type:ty),* }) => {
        let _ = |$($field: $type),*| $($name)::+ { $($field),* };
    };
}

/// A match on exactly these variants is exhaustive, and each has its number.
macro_rules! variants {
    ($type:ty: $($variant:ident = $number:literal),*) => {{
        type Enum = $type;
        let _ = |value: Enum| match value { $(Enum::$variant => {})* };
        $(assert_eq!(Enum::$variant as u8, $number);)*
    }};
}

macro_rules! signatures {
    ($($function:expr => $type:ty;)*) => { $(let _: $type = $function;)* };
}

#[test]
#[rustfmt::skip]
fn enums_keep_their_variants() {
    variants!(Direction: Up = 0, Down = 1);
    variants!(Severity: Note = 0, Warning = 1, Error = 2);
    variants!(cp::Type: Data = 1, Ack = 4, Error = 16);
    variants!(rp::Type: Data = 0, Ack = 1, Error = 2, Smma = 3);
    variants!(tp::Type: Deliver = 0, Submit = 1, StatusReport = 2, Command = 3, DeliverReport = 4, SubmitReport = 5);
    variants!(Container: RpData = 0, RpAck = 1, RpError = 2);
    variants!(Alphabet: Gsm7 = 0, EightBit = 1, Ucs2 = 2);
    use Language::*;
    let languages = [
        Turkish, Spanish, Portuguese, Bengali, Gujarati, Hindi, Kannada, Malayalam, Oriya, Punjabi, Tamil, Telugu, Urdu,
    ];
    assert!(languages.into_iter().map(|language| language as u8).eq(1..=13));

    let _ = |body| match body {
        cp::Body::Data(_) | cp::Body::Ack | cp::Body::Error(_) => {}
    };
    let _ = |body| match body {
        rp::Body::Data { .. } | rp::Body::Ack { .. } | rp::Body::Error { .. } | rp::Body::Smma => {}
    };
    let _ = |body| match body {
        tp::Body::Deliver(Deliver { .. }) | tp::Body::Submit(Submit { .. }) | tp::Body::Command(Command { .. })
        | tp::Body::StatusReport(StatusReport { .. })
        | tp::Body::DeliverReport(Report { .. }) | tp::Body::SubmitReport(Report { .. }) => {}
    };
    let _ = |validity| match validity {
        Validity::Relative(_) | Validity::Absolute(Timestamp(_)) | Validity::Enhanced(_) => {}
    };
}

#[rustfmt::skip]
#[test]
fn types_keep_their_traits() {
    implement!([Copy + Eq + Hash]
        Direction, Severity, Rule, Address<'_>, Language, cp::Type, rp::Type, tp::Type, Container, Alphabet, Dcs,
        Concatenation, Ports, Timestamp, UserData<'_>);
    implement!([Copy + Eq]
        cp::Message<'_>, cp::Body<'_>, rp::Message<'_>, rp::Body<'_>, modem::Message<'_>, Tpdu<'_>, tp::Body<'_>,
        Deliver<'_>, Submit<'_>, StatusReport<'_>, Command<'_>, Report<'_>, Parameters<'_>, Header<'_>, Element<'_>,
        Validity);
    implement!([Default] Dcs, UserData<'_>, Report<'_>, Parameters<'_>, Content<'_>);
    implement!([Display] Direction, Severity, Rule, Address<'_>, Timestamp);
    implement!([Ord] Severity);
    implement!([Eq + std::error::Error] Problem, compose::Error);
    implement!([Eq + Hash + FromStr<Err = compose::Error> + for<'a> From<Address<'a>>] Number);
    implement!([Eq + for<'a> From<UserData<'a>>] Part);
    implement!([From<tp::Body<'static>>] Tpdu<'static>);
}

#[rustfmt::skip]
#[test]
fn structs_keep_their_fields() {
    literal!(Address { type_octet: u8, half_octets: usize, value: Octets });
    literal!(cp::Message { ti: u8, ti_flag: bool, body: cp::Body<'static>, trailing: Octets });
    literal!(rp::Message { direction: Direction, reference: u8, body: rp::Body<'static>, spare: u8, trailing: Octets });
    literal!(rp::Body::Data { originator: Option<Address<'static>>, destination: Option<Address<'static>>, user_data: Octets });
    literal!(rp::Body::Ack { user_data: Option<Octets> });
    literal!(rp::Body::Error { cause: u8, diagnostic: Octets, user_data: Option<Octets> });
    literal!(modem::Message { service_centre: Option<Address<'static>>, tpdu: Octets });
    literal!(Tpdu { body: tp::Body<'static>, spare: u8, trailing: Octets });
    literal!(Deliver {
        more_messages: bool, loop_prevention: bool, status_report: bool, reply_path: bool,
        originator: Address<'static>, pid: u8, timestamp: Timestamp, user_data: UserData<'static>
    });
    literal!(Submit {
        reject_duplicates: bool, status_report: bool, reply_path: bool, reference: u8,
        destination: Address<'static>, pid: u8, validity: Option<Validity>, user_data: UserData<'static>
    });
    literal!(StatusReport {
        more_messages: bool, loop_prevention: bool, for_command: bool, reference: u8, recipient: Address<'static>,
        timestamp: Timestamp, discharge_time: Timestamp, status: u8, parameters: Option<Parameters<'static>>
    });
    literal!(Command {
        status_report: bool, has_header: bool, reference: u8, pid: u8, command_type: u8, message_number: u8,
        destination: Address<'static>, data: Octets
    });
    literal!(Report { failure_cause: Option<u8>, timestamp: Option<Timestamp>, parameters: Option<Parameters<'static>> });
    literal!(Parameters { reserved: u8, extension: Octets, pid: Option<u8>, dcs: Option<Dcs>, user_data: Option<UserData<'static>> });
    literal!(UserData { dcs: Dcs, has_header: bool, length: u8, octets: Octets });
    literal!(Element { iei: u8, data: Octets });
    literal!(Concatenation { reference: u16, total: u8, part: u8 });
    literal!(Ports { destination: u16, source: u16 });

    let _ = |it: Problem| -> (Rule, Severity, &'static str, usize, String) {
        (it.rule, it.severity, it.field, it.offset, it.message)
    };
    let _ = |it: Content<'_>| {
        let _: (Option<Alphabet>, Option<u8>, Option<Dcs>) = (it.alphabet, it.class, it.dcs);
        let _: [Option<Language>; 3] = [it.language, it.single_shift, it.locking_shift];
        let _: (Option<Ports>, Option<u16>) = (it.ports, it.concatenation_reference);
        let _: Vec<(u8, Vec<u8>)> = it.elements;
    };
}

#[rustfmt::skip]
#[allow(clippy::type_complexity)]
#[test]
fn functions_keep_their_signatures() {
    type Text = &'static str;
    type Data = UserData<'static>;
    type Party = Address<'static>;
    type Cp = cp::Message<'static>;
    type Rp = rp::Message<'static>;
    type Modem = modem::Message<'static>;
    type Tp = Tpdu<'static>;
    signatures! {
        Direction::reverse => fn(Direction) -> Direction;
        Direction::name => fn(Direction) -> Text;
        Severity::name => fn(Severity) -> Text;
        || Rule::all().collect() => fn() -> Vec<Rule>;
        Rule::named => fn(&str) -> Option<Rule>;
        Rule::severity => fn(Rule) -> Severity;
        [Rule::name, Rule::clause, Rule::summary] => [fn(Rule) -> Text; 3];
        Language::name => fn(Language) -> Text;
        [Address::ton, Address::npi] => [fn(&Party) -> u8; 2];
        Address::is_alphanumeric => fn(&Party) -> bool;
        Address::same_as => fn(&Party, &Address<'_>) -> bool;

        cp::Type::name => fn(cp::Type) -> Text;
        cp::Body::Data => fn(Octets) -> cp::Body<'static>;
        cp::Body::Error => fn(u8) -> cp::Body<'static>;
        Cp::new => fn(u8, bool, cp::Body<'static>) -> Cp;
        Cp::parse => fn(Octets) -> Result<Cp, Problem>;
        Cp::message_type => fn(&Cp) -> cp::Type;
        Cp::emit => fn(&Cp, &mut Vec<u8>);
        Cp::to_vec => fn(&Cp) -> Vec<u8>;

        rp::Type::name => fn(rp::Type) -> Text;
        rp::Type::container => fn(rp::Type) -> Container;
        Rp::new => fn(Direction, u8, rp::Body<'static>) -> Rp;
        Rp::data => fn(Direction, u8, Party, Octets) -> Rp;
        Rp::parse => fn(Octets) -> Result<Rp, Problem>;
        Rp::message_type => fn(&Rp) -> rp::Type;
        Rp::service_centre => fn(&Rp) -> Option<Party>;
        Rp::cause => fn(&Rp) -> Option<u8>;
        Rp::user_data => fn(&Rp) -> Option<Octets>;
        Rp::emit => fn(&Rp, &mut Vec<u8>);
        Rp::to_vec => fn(&Rp) -> Vec<u8>;

        Modem::parse => fn(Octets) -> Result<Modem, Problem>;
        Modem::to_vec => fn(&Modem) -> Vec<u8>;

        tp::Type::name => fn(tp::Type) -> Text;
        tp::Type::direction => fn(tp::Type) -> Direction;
        Tp::parse => fn(Octets, Direction, Container) -> Result<Tp, Problem>;
        Tp::message_type => fn(&Tp) -> tp::Type;
        [Tp::reference, Tp::failure_cause] => [fn(&Tp) -> Option<u8>; 2];
        Tp::address => fn(&Tp) -> Option<Party>;
        Tp::user_data => fn(&Tp) -> Option<Data>;
        Tp::text => fn(&Tp) -> Option<String>;
        Tp::emit => fn(&Tp, &mut Vec<u8>);
        Tp::to_vec => fn(&Tp) -> Vec<u8>;
        Deliver::new => fn(Party, Timestamp, Data) -> Deliver<'static>;
        Submit::new => fn(u8, Party, Data) -> Submit<'static>;
        StatusReport::new => fn(u8, Party, Timestamp, u8) -> StatusReport<'static>;
        Report::new => fn(Option<u8>, Option<Timestamp>) -> Report<'static>;
        Alphabet::name => fn(Alphabet) -> Text;
        Dcs => fn(u8) -> Dcs;
        Dcs::new => fn(Alphabet, Option<u8>) -> Dcs;
        Dcs::alphabet => fn(Dcs) -> Alphabet;
        Dcs::class => fn(Dcs) -> Option<u8>;
        Dcs::is_compressed => fn(Dcs) -> bool;
        |header| header.elements().collect() => fn(Header<'static>) -> Vec<Element<'static>>;
        Header::concatenation => fn(&Header<'static>) -> Option<Concatenation>;
        Header::ports => fn(&Header<'static>) -> Option<Ports>;
        Timestamp => fn([u8; 7]) -> Timestamp;
        Timestamp::from_unix => fn(i64, i16) -> Option<Timestamp>;
        Timestamp::to_unix => fn(Timestamp) -> Option<i64>;
        Data::header => fn(&Data) -> Option<Header<'static>>;
        Data::concatenation => fn(&Data) -> Option<Concatenation>;
        Data::payload => fn(&Data) -> Octets;
        Data::text => fn(&Data) -> Option<String>;
        tp::join_text => fn(Vec<Data>) -> Option<String>;
        Validity::Relative => fn(u8) -> Validity;
        Validity::Enhanced => fn([u8; 7]) -> Validity;
        Validity::at_least => fn(u32) -> Option<Validity>;
        Validity::seconds => fn(&Validity) -> Option<u32>;

        compose::submit => fn(&Number, u8, &Content<'_>) -> Tpdus;
        compose::deliver => fn(&Number, Timestamp, &Content<'_>) -> Tpdus;
        Content::text => fn(Text) -> Content<'static>;
        Content::data => fn(Octets) -> Content<'static>;
        Content::split => fn(&Content<'static>) -> Result<Vec<Part>, compose::Error>;
        Part::user_data => fn(&Part) -> UserData<'_>;
        Number::new => fn(&str, u8) -> Result<Number, compose::Error>;
        Number::address => fn(&Number) -> Address<'_>;
    }
    #[cfg(feature = "cli")]
    let _: fn() -> std::process::ExitCode = smstrace::cli::run;
}

/// What could be called in a constant still can.
#[rustfmt::skip]
const fn _constant(rule: Rule, language: Language, party: Address<'_>, data: UserData<'_>, tpdu: Tpdu<'_>) {
    let _ = (rule.name(), rule.severity().name(), rule.clause(), rule.summary(), language.name());
    let _ = cp::Message::new(0, false, cp::Body::Ack).message_type().name();
    let rp = rp::Message::new(Direction::Up.reverse(), 0, rp::Body::Smma);
    let _ = (rp.message_type().name(), rp.message_type().container(), rp.service_centre(), rp.cause(), rp.user_data());
    let _ = (tpdu.message_type().name(), tpdu.message_type().direction().name());
    let _ = (tpdu.reference(), tpdu.address(), tpdu.failure_cause());
    let _ = (data.dcs.alphabet().name(), data.dcs.class(), data.dcs.is_compressed());
    let time = Timestamp([0; 7]);
    let _ = (Deliver::new(party, time, data), Submit::new(0, party, data), StatusReport::new(0, party, time, 0));
}
