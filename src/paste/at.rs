//! What the lines of an AT dialogue say about the next one (TS 27.005 3).

/// A command or result that a message follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Header {
    /// PDU mode, with the length of the TPDU.
    Pdu { name: &'static str, length: usize },
    /// Text mode, where no PDU is shown.
    Text,
}

pub(super) const TEXT_MODE: &str =
    "the modem is in text mode, which shows no PDU: send AT+CMGF=0 and read the message again";

const NAMES: [&str; 7] = [
    "AT+CMGS=", "AT+CMGW=", "AT+CMGC=", "+CMT:", "+CDS:", "+CMGR:", "+CMGL:",
];

pub(super) fn header(line: &str) -> Option<Header> {
    if !line.contains('+') {
        return None;
    }
    let upper = line.to_ascii_uppercase();
    let (name, at) = NAMES
        .into_iter()
        .find_map(|name| Some((name, upper.find(name)?)))?;
    let rest = upper[at + name.len()..].trim_start();
    // Text mode names the status and the number in quotes, where PDU mode has a code or a length.
    let quotes_first = rest.starts_with('"') && (name != "+CMT:" || rest.matches('"').count() > 2);
    if quotes_first
        || rest.contains("\"REC ")
        || rest.contains("\"STO ")
        || (name == "+CDS:" && rest.contains('"'))
    {
        return Some(Header::Text);
    }
    let mut quoted = false;
    let parameters = rest.split(|c: char| {
        quoted ^= c == '"';
        !quoted && !c.is_ascii_digit() && !"\",".contains(c)
    });
    let mut parameters = parameters
        .take(1)
        .flat_map(|list| list.split(','))
        .collect::<Vec<_>>()
        .into_iter();
    let length = if name.starts_with("AT") {
        parameters.next()
    } else {
        parameters.next_back()
    };
    Some(Header::Pdu {
        name: name.trim_end_matches([':', '=']),
        length: length?.parse().ok()?,
    })
}
