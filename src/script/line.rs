//! The grammar of one line.

use super::access;
use super::expect;
use super::when::{self, When};
use super::words::{choose, known, quoted};
use crate::Direction;
use crate::base::digits::Digits;
use crate::base::lines::as_typed;
use crate::event::{AccessStep, CallId, Carrier, Domain, Expected, Role};
use crate::framing::cause::Subject;

#[rustfmt::skip]
const WORDS: [&str; 18] = [
    "up", "down", "cp", "rp", "sip-status", "release", "not-delivered", "handover", "gap",
    "service-request", "ask", "accept", "refuse",
    "end", "map", "diameter", "gsup", "smpp",
];
#[rustfmt::skip]
const KEYS: [&str; 12] = [
    "imsi", "msisdn", "domain", "connection", "sapi", "call-id", "in-reply-to", "followed",
    "cause", "proxy", "by", "phrase",
];
/// The keys that say whose line it is.
const SUBSCRIBER_KEYS: [&str; 4] = ["imsi", "msisdn", "domain", "connection"];
pub(super) const MAX_NODE_NUMBER: u8 = 99;
pub(super) const NODES: [(&str, Role); 8] = [
    ("msc", Role::Msc),
    ("sgsn", Role::Sgsn),
    ("mme", Role::Mme),
    ("smsf", Role::Smsf),
    ("ipsmgw", Role::IpSmGw),
    ("smsc", Role::Smsc),
    ("hlr", Role::Hlr),
    ("app", Role::Application),
];

/// `smsc2` is the role `Smsc` with the number 2. Without a number it is 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct NamedNode {
    pub role: Role,
    pub number: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Cp(Direction),
    Rp(Direction),
    SipStatus(u16),
    Core {
        carrier: Carrier,
        from: NamedNode,
        to: NamedNode,
    },
    /// The first of these nodes closes their SMPP connection.
    Close([NamedNode; 2]),
    Release(Option<Direction>),
    NotDelivered,
    Handover,
    Gap,
    ServiceRequest,
    Ask(AccessStep, Direction),
    Accept(AccessStep),
    Refuse(Subject, Direction),
    End,
}

impl Step {
    fn has_octets(self) -> bool {
        matches!(self, Self::Cp(_) | Self::Rp(_) | Self::Core { .. })
    }

    fn takes(self, key: &str) -> bool {
        SUBSCRIBER_KEYS.contains(&key)
            || matches!(
                (self, key),
                (Self::Cp(_), "sapi")
                    | (Self::Rp(_), "call-id" | "in-reply-to" | "proxy")
                    | (Self::SipStatus(_), "call-id" | "by" | "phrase")
                    | (Self::Refuse(..) | Self::Release(_), "cause")
                    | (Self::Handover, "followed")
            )
    }
}

#[derive(Debug, Default)]
pub(super) struct Keys {
    pub imsi: Option<Digits>,
    pub msisdn: Option<Digits>,
    pub domain: Option<Domain>,
    pub connection: Option<u64>,
    pub sapi: Option<u8>,
    pub call_id: Option<CallId>,
    pub call_id_text: String,
    pub in_reply_to: Vec<CallId>,
    pub lost_by_handover: bool,
    pub cause: Option<u16>,
    /// Whether the proxy on its way passes it on.
    pub proxy_forwards: Option<bool>,
    pub is_by_proxy: bool,
    pub phrase: Option<String>,
}

#[derive(Debug)]
pub(super) struct Line {
    pub when: Option<When>,
    pub step: Step,
    pub octets: Vec<u8>,
    pub keys: Keys,
    /// Empty but on an `expect` line, which is no frame and takes no time.
    pub expected: Vec<Expected>,
}

/// Whether a text that starts with this line is an object or a list.
pub(crate) fn is_json(line: &str) -> bool {
    let item = line.trim().trim_start_matches(['[', ' ']);
    item.starts_with(['{', '"']) && line.trim_start().starts_with(['[', '{']) || line.trim() == "["
}

/// `None` for a line that is blank or only a comment.
pub(super) fn parse(text: &str) -> Result<Option<Line>, String> {
    if is_json(text) {
        return Err(
            "this is JSON, and no capture, log or exchange script: `smstrace encode json` \
            builds PDUs from what `decode --json` writes"
                .into(),
        );
    }
    let text = tidy(text);
    let mut words = text.split_whitespace().peekable();
    if words.peek().is_none() {
        return Ok(None);
    }
    if words
        .next_if(|word| word.trim_end_matches(':').eq_ignore_ascii_case("expect"))
        .is_some()
    {
        return Ok(Some(Line {
            when: None,
            step: Step::End,
            octets: Vec::new(),
            keys: Keys::default(),
            expected: expect::parse(words)?,
        }));
    }
    let is_hex = |word: &str| word.len() >= 4 && word.bytes().all(|c| c.is_ascii_hexdigit());
    if words.clone().all(is_hex) {
        return Err(
            "a message needs up or down before it; to read hex by itself, use `smstrace decode`"
                .into(),
        );
    }
    let when =
        words.next_if(|word| word.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)));
    let when = when.map(when::parse).transpose()?;
    let step = parse_step(&mut words)?;

    let (mut octets, mut keys) = (Vec::new(), Keys::default());
    let (mut has_octets, mut given) = (false, Vec::new());
    for word in words {
        if let Some((key, value)) = word.split_once('=') {
            let key = known("key", key, &KEYS)?;
            if given.contains(&key) {
                return Err(format!("the key {key} is given twice"));
            }
            if !step.takes(key) {
                return Err(misplaced(key));
            }
            given.push(key);
            keys.set(key, value.trim_matches(['"', '\'', ',', ';']))?;
        } else if step.has_octets() {
            has_octets |= word == "-" || push_hex(word, &mut octets)?;
        } else {
            return Err(format!(
                "unexpected {}: only KEY=VALUE may follow here, and a comment starts with #",
                quoted(word)
            ));
        }
    }
    if step.has_octets() && !has_octets {
        return Err("the message is missing: give it as hex, or - for no octets".into());
    }
    if keys.call_id.is_none()
        && (matches!(step, Step::SipStatus(_))
            || !keys.in_reply_to.is_empty()
            || keys.proxy_forwards.is_some())
    {
        return Err("a SIP line needs call-id=WORD".into());
    }
    Ok(Some(Line {
        when,
        step,
        octets,
        keys,
        expected: Vec::new(),
    }))
}

/// Drops the comment and undoes what terminals, word processors and chat windows do to a line.
fn tidy(text: &str) -> String {
    let mut tidy = String::with_capacity(text.len());
    let typed = as_typed(text).filter(|c| !c.is_ascii_control());
    for c in typed.take_while(|&c| c != '#') {
        let c = if c == '\u{2192}' { '>' } else { c };
        match c {
            ' ' if tidy.ends_with(['=', '>']) => continue,
            '=' => tidy.truncate(tidy.trim_end().len()),
            '>' => tidy.truncate(tidy.trim_end_matches([' ', '-']).len()),
            _ => {}
        }
        tidy.push(c);
    }
    tidy
}

fn parse_step<'a>(
    words: &mut std::iter::Peekable<impl Iterator<Item = &'a str>>,
) -> Result<Step, String> {
    let first = words
        .next()
        .ok_or("nothing follows the time: a message needs up or down before it")?;
    if let Some((from, to)) = first.split_once('>') {
        let (from, to) = (parse_node(from)?, parse_node(to)?);
        let protocol = words
            .next()
            .ok_or("map, diameter, gsup or smpp must follow the nodes")?;
        let carrier = match known(
            "protocol",
            protocol,
            &["map", "diameter", "gsup", "smpp", "close"],
        )? {
            "close" => return Ok(Step::Close([from, to])),
            "smpp" => Carrier::Smpp,
            "map" => Carrier::Map,
            "diameter" => Carrier::Diameter,
            _ => Carrier::Gsup,
        };
        if from == to {
            return Err("a node cannot send to itself: number one of them, as in msc>msc2".into());
        }
        return Ok(Step::Core { carrier, from, to });
    }
    let (direction, verb) = match known("word", first, &WORDS)? {
        "up" => (Some(Direction::Up), None),
        "down" => (Some(Direction::Down), None),
        verb => (None, Some(verb)),
    };
    let is_verb = |word: &&str| {
        let letter = |c: char| c.is_ascii_alphabetic();
        word.chars().all(|c| letter(c) || "-_:".contains(c))
            && word.contains(|c: char| letter(c) && !c.is_ascii_hexdigit())
    };
    let verb = match (verb, words.next_if(|word| verb.is_none() && is_verb(word))) {
        (Some(verb), _) => verb,
        (None, Some(word)) => known("word", word, &WORDS[2..])?,
        (None, None) => "cp",
    };
    Ok(match (verb, direction) {
        ("cp", Some(direction)) => Step::Cp(direction),
        ("rp", Some(direction)) => Step::Rp(direction),
        ("release", by) => Step::Release(by),
        ("sip-status", _) => {
            let code = words.next().and_then(|code| code.parse().ok());
            let code = code.filter(|code| (200..700).contains(code));
            Step::SipStatus(code.ok_or("sip-status needs a final status, from 200 to 699")?)
        }
        ("not-delivered", _) => Step::NotDelivered,
        ("handover", _) => Step::Handover,
        ("gap", _) => Step::Gap,
        ("service-request", Some(Direction::Down)) => {
            return Err("only the phone sends a service request".into());
        }
        ("service-request", _) => Step::ServiceRequest,
        ("ask", by) => {
            let (step, usual) = choose(verb, words.next(), &access::REQUESTS)?;
            Step::Ask(
                step,
                by.filter(|_| step == AccessStep::Link).unwrap_or(usual),
            )
        }
        ("accept", _) => Step::Accept(choose(verb, words.next(), &access::ACCEPTED)?),
        ("refuse", by) => {
            let (subject, usual, _) = choose(verb, words.next(), &access::REFUSALS)?;
            Step::Refuse(subject, by.unwrap_or(usual))
        }
        ("end", _) => Step::End,
        ("cp" | "rp", None) => return Err(format!("{verb} needs up or down before it")),
        _ => {
            return Err(format!(
                "{verb} needs its nodes before it, as in msc>smsc {verb} HEX"
            ));
        }
    })
}

fn parse_node(word: &str) -> Result<NamedNode, String> {
    let name = word.trim_end_matches(|c: char| c.is_ascii_digit());
    let number = match &word[name.len()..] {
        "" => Some(1),
        digits => digits
            .parse()
            .ok()
            .filter(|number| (1..=MAX_NODE_NUMBER).contains(number)),
    };
    let number = number.ok_or_else(|| format!("{}: nodes are numbered 1 to 99", quoted(word)))?;
    let name = known("node", name, &NODES.map(|(name, _)| name))?;
    let role = NODES.iter().find(|node| node.0 == name);
    let role = role.map_or(Role::Network, |node| node.1);
    Ok(NamedNode { role, number })
}

/// Appends the octets of one word, and tells whether it had any.
fn push_hex(word: &str, octets: &mut Vec<u8>) -> Result<bool, String> {
    let before = octets.len();
    let groups = word.split(|c| ",;:-[]{}()\"'`\\".contains(c));
    for group in groups.filter(|group| !group.is_empty()) {
        let prefixes = ["0x", "0X", "x"];
        let bare = prefixes
            .iter()
            .find_map(|prefix| group.strip_prefix(prefix));
        let digits = bare.unwrap_or(group);
        if digits.is_empty() || !digits.bytes().all(|c| c.is_ascii_hexdigit()) {
            if let Ok(key) = known("key", word, &KEYS) {
                return Err(format!("{key} needs its value, as in {key}=VALUE"));
            }
            let odd = digits.chars().find(|c| !c.is_ascii_hexdigit());
            return Err(format!(
                "{} is not hex, because of {:?}; a comment starts with #",
                quoted(word),
                odd.unwrap_or('x')
            ));
        }
        let padding = if bare.is_some() && digits.len() == 1 {
            "0"
        } else {
            ""
        };
        octets.extend(hex::decode(format!("{padding}{digits}")).map_err(|_| {
            format!(
                "{} has an odd number of hex digits ({})",
                quoted(group),
                digits.len()
            )
        })?);
    }
    Ok(octets.len() > before)
}

impl Keys {
    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let wrong = |expected: &str| format!("{key} must be {expected}, not {}", quoted(value));
        let digits = || Digits::from_ascii(value.as_bytes()).ok_or_else(|| wrong("1 to 15 digits"));
        if value.is_empty() {
            return Err(format!("{key} needs its value, as in {key}=VALUE"));
        }
        match (key, value.to_ascii_lowercase().as_str()) {
            ("imsi", _) => self.imsi = Some(digits()?),
            ("msisdn", _) => self.msisdn = Some(digits()?),
            ("domain", "cs") => self.domain = Some(Domain::Circuit),
            ("domain", "ps") => self.domain = Some(Domain::Packet),
            ("domain", _) => return Err(wrong("cs or ps")),
            ("connection", _) => {
                self.connection = Some(value.parse().map_err(|_| wrong("a number"))?)
            }
            ("sapi", _) => {
                let sapi = value.parse().ok().filter(|&sapi| sapi < 16);
                self.sapi = Some(sapi.ok_or_else(|| wrong("0 to 15"))?);
            }
            ("call-id", word) => {
                self.call_id = Some(CallId::of(word.as_bytes()));
                self.call_id_text = value.to_owned();
            }
            ("in-reply-to", words) => {
                let ids = words.split(',').map(|word| CallId::of(word.as_bytes()));
                self.in_reply_to.extend(ids);
            }
            ("cause", _) => {
                let cause = value.parse().ok().filter(|&cause| cause < 600);
                self.cause = Some(cause.ok_or_else(|| wrong("0 to 599"))?);
            }
            ("proxy", "forwards") => self.proxy_forwards = Some(true),
            ("proxy", "drops") => self.proxy_forwards = Some(false),
            ("proxy", _) => return Err(wrong("forwards or drops")),
            ("by", "proxy") => self.is_by_proxy = true,
            ("by", _) => return Err(wrong("proxy")),
            ("phrase", _) => self.phrase = Some(value.replace('_', " ")),
            (_, "yes") => self.lost_by_handover = false,
            (_, "no") => self.lost_by_handover = true,
            _ => return Err(wrong("yes or no")),
        }
        Ok(())
    }
}

fn misplaced(key: &str) -> String {
    let place = match key {
        "sapi" => "a CP message",
        "followed" => "handover",
        "cause" => "refuse or release",
        "by" | "phrase" => "sip-status",
        "call-id" => "an rp or sip-status line",
        _ => "an rp line",
    };
    format!("the key {key} belongs on {place}")
}
