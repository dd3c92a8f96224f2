//! The responses that show a message, in PDU mode and in text mode (TS 27.005 3.4, TS 27.007 7.15).

use crate::base::ucs2;
use crate::event::{AtData, AtLine, AtMessage, AtReport};
use crate::pdu::tp::{Alphabet, Dcs, Timestamp};

/// TP-UDHI in the first octet.
const HAS_HEADER: u8 = 0x40;

/// How text mode writes strings (`+CSCS`, TS 27.007 5.5).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum CharacterSet {
    #[default]
    Unknown,
    Ucs2,
    Hex,
    Plain,
}

impl CharacterSet {
    pub fn named(name: &str) -> Self {
        match name.to_ascii_uppercase().as_str() {
            // In UCS-2, some modems give the name itself in UCS-2.
            "UCS2" | "0055004300530032" => Self::Ucs2,
            "HEX" => Self::Hex,
            _ => Self::Plain,
        }
    }

    /// A number or a name. Some modems write those in UCS-2 whatever is set.
    pub fn string(self, written: &str) -> String {
        let octets = hex::decode(written).ok();
        let is_ucs2 =
            |octets: &Vec<u8>| ucs2::is_evident(octets) && (octets[0] == 0 || self == Self::Ucs2);
        let text = octets.filter(is_ucs2).and_then(|it| ucs2::decode(&it));
        text.unwrap_or_else(|| written.to_owned())
    }
}

/// What says how the data of text mode is written.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Coding {
    pub characters: CharacterSet,
    pub dcs: Option<Dcs>,
    pub first_octet: Option<u8>,
}

impl Coding {
    pub fn data(self, written: String) -> AtData {
        let digits = written.replace('\n', "");
        let Some(octets) = hex::decode(digits).ok().filter(|it| !it.is_empty()) else {
            return AtData::Text(written);
        };
        let has_header = self.first_octet.is_some_and(|it| it & HAS_HEADER != 0);
        let alphabet = self.dcs.map(Dcs::alphabet);
        if let Some(dcs) = self
            .dcs
            .filter(|_| has_header || alphabet == Some(Alphabet::EightBit))
        {
            return AtData::Octets {
                dcs,
                has_header,
                octets,
            };
        }
        let text = match (self.characters, alphabet) {
            (CharacterSet::Ucs2, _) | (_, Some(Alphabet::Ucs2)) => ucs2::decode(&octets),
            (CharacterSet::Plain, Some(_)) => None,
            _ if ucs2::is_evident(&octets) => ucs2::decode(&octets),
            (CharacterSet::Hex, _) => String::from_utf8(octets).ok(),
            _ => None,
        };
        AtData::Text(text.unwrap_or(written))
    }
}

/// The line that announces a message.
#[derive(Debug)]
pub(super) struct Header {
    pub message: AtMessage,
    pub coding: Coding,
    /// Characters or octets of data, where text mode gives that (`+CSDH=1`).
    pub data_length: Option<usize>,
}

impl Header {
    pub fn parse(line: &AtLine, characters: CharacterSet) -> Option<Self> {
        let names = ["+CMT", "+CDS", "+CMGR", "+CMGL", "+CBM"];
        let name = names.into_iter().find(|&name| name == line.name)?;
        // The index and the state in the store come first.
        let start = match name {
            "+CMGL" => 2,
            "+CMGR" => 1,
            _ => 0,
        };
        let state = if start > 0 { line.text(start - 1) } else { "" };
        let count = line.parameters.len();
        let last = line.number::<usize>(count.checked_sub(1)?);
        let mut header = Self {
            message: AtMessage {
                name,
                is_outgoing: matches!(state, "2" | "3") || state.starts_with("STO"),
                ..AtMessage::default()
            },
            coding: Coding {
                characters,
                ..Coding::default()
            },
            data_length: None,
        };
        let message = &mut header.message;
        if last.is_some() && count <= start + 2 && state.parse::<u8>().is_ok() == (start > 0) {
            message.length = last;
            return Some(header);
        }
        let time = |index| timestamp(line.text(index));
        if name == "+CBM" {
            // <sn>,<mid>,<dcs>,<page>,<pages>
            return (count >= 5).then_some(header);
        }
        if let (Some(_), Some(reference)) = (line.number::<u8>(start), line.number(start + 1)) {
            // <fo>,<mr>,[<ra>],[<tora>],<scts>,<dt>,<st>
            message.party = Some(characters.string(line.text(start + 2)));
            message.timestamp = time(start + 4);
            message.report = Some(AtReport {
                reference,
                discharge_time: time(start + 5),
                status: u8::try_from(last?).ok()?,
            });
            return Some(header);
        }
        // <oa>,[<alpha>],<scts>[,<tooa>,<fo>,<pid>,<dcs>,<sca>,<tosca>,<length>], where a message to
        // send has no <scts>, and a list has only <tooa> and <length>.
        line.parameters.get(start).filter(|party| party.is_quoted)?;
        message.party = Some(characters.string(line.text(start)));
        message.timestamp = time(start + 2).or(time(start + 1));
        let details = start + if message.is_outgoing { 2 } else { 3 };
        if count >= details + 7 {
            header.coding.first_octet = line.number(details + 1);
            header.coding.dcs = line.number(details + 3).map(Dcs);
        }
        header.data_length = last.filter(|_| count >= details + 2);
        Some(header)
    }
}

/// `yy/MM/dd,hh:mm:ss±zz`, with the zone in quarter hours.
fn timestamp(text: &str) -> Option<Timestamp> {
    const WEST: u8 = 0x08;
    let mut parts = text.split(|c: char| !c.is_ascii_digit());
    let mut octets = [0; 7];
    for (index, octet) in octets.iter_mut().enumerate() {
        let part = parts.next().or((index == 6).then_some("0"))?;
        let value = (part.parse::<u16>().ok()? % 100) as u8;
        *octet = (value % 10) << 4 | (value / 10);
    }
    if text.rfind('-') > text.rfind(':') {
        octets[6] |= WEST;
    }
    Some(Timestamp(octets))
}

/// `+CUSD: <m>,<str>,<dcs>`. Some modems give the string packed, as it was on the air.
pub(super) fn ussd(line: &AtLine, characters: CharacterSet) -> Option<AtMessage> {
    let written = Some(line.text(1)).filter(|text| !text.is_empty())?;
    // The codings are those of cell broadcast (TS 23.038 5).
    let is_ucs2 = matches!(line.number::<u8>(2), Some(dcs) if dcs == 0x11 || dcs & 0xcc == 0x48);
    let coding = Coding {
        characters,
        dcs: is_ucs2.then(|| Dcs::new(Alphabet::Ucs2, None)),
        first_octet: None,
    };
    let data = match (coding.data(written.to_owned()), hex::decode(written)) {
        (AtData::Text(text), Ok(octets))
            if text == written && text.contains(char::is_alphabetic) =>
        {
            AtData::Octets {
                dcs: Dcs::default(),
                has_header: false,
                octets,
            }
        }
        (data, _) => data,
    };
    Some(AtMessage {
        name: "+CUSD",
        data: Some(data),
        ..AtMessage::default()
    })
}
