//! What a host and its modem say to each other (V.250, TS 27.005).

use crate::pdu::tp::{Dcs, Timestamp};

/// What a summary says that a modem's log holds.
pub(crate) const AT_LINES: &str = "AT commands and responses";

/// One turn of the dialogue. Echoes are already dropped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum At {
    /// The commands of one line, which share a final result.
    Commands(Vec<AtCommand>),
    /// The `>` that asks for a message.
    Prompt,
    Body(AtBody),
    Message(AtMessage),
    /// Any other response or unsolicited result, such as `+CREG: 0,1`.
    Response(AtLine),
    Final(AtFinal),
}

/// A name in upper case, such as `+CMGS`, and the parameters after it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct AtLine {
    pub name: String,
    pub parameters: Vec<AtParameter>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct AtParameter {
    /// Without its quotes.
    pub text: String,
    pub is_quoted: bool,
}

impl AtLine {
    /// Empty if the parameter is left out.
    pub fn text(&self, index: usize) -> &str {
        self.parameters.get(index).map_or("", |it| &it.text)
    }

    pub fn number<N: std::str::FromStr>(&self, index: usize) -> Option<N> {
        let parameter = self.parameters.get(index)?;
        let is_number = !parameter.is_quoted && !parameter.text.starts_with('+');
        parameter.text.parse().ok().filter(|_| is_number)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct AtCommand {
    pub line: AtLine,
    /// It ends in `?`, so it only asks for a setting or for what the modem supports.
    pub is_query: bool,
}

impl AtCommand {
    /// Whether the modem answers it with the prompt for a message.
    pub fn takes_body(&self) -> bool {
        let name = self.line.name.as_str();
        let has_length = self.line.number::<u8>(1).is_some_and(|length| length > 0);
        !self.is_query
            && (matches!(name, "+CMGS" | "+CMGW" | "+CMGC" | "+QCMGS")
                || name == "+CNMA" && has_length)
    }

    /// The length of the TPDU, if it is a command with a body in the form for PDU mode.
    pub fn pdu_length(&self) -> Option<usize> {
        let index = usize::from(self.line.name == "+CNMA");
        // A longer number is a recipient whose quotes were left out.
        let is_length = self.line.text(index).len() <= 3 && self.line.parameters.len() <= 2;
        self.line.number(index).filter(|_| is_length)
    }
}

/// What follows the line that announces a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum AtData {
    /// PDU mode: what should be hex, as it was written.
    Pdu(String),
    Text(String),
    /// Text mode shows user data as hex unless it is plain text (TS 27.005 3.1).
    Octets {
        dcs: Dcs,
        has_header: bool,
        octets: Vec<u8>,
    },
}

/// What the host wrote after the prompt.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct AtBody {
    /// `None` where the log shows only how it ended.
    pub data: Option<AtData>,
    /// It ended with ESC, not with Ctrl-Z.
    pub is_cancelled: bool,
    /// It was written in one piece with its command.
    pub is_with_command: bool,
}

/// A message that the modem shows: `+CMT`, `+CDS`, `+CMGR`, `+CMGL`, `+CBM` or `+CUSD`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct AtMessage {
    pub name: &'static str,
    /// It is one that the host has stored to send.
    pub is_outgoing: bool,
    /// Of the TPDU, in PDU mode.
    pub length: Option<usize>,
    /// In text mode: the sender, or the recipient of a message to send or of a status report.
    pub party: Option<String>,
    pub timestamp: Option<Timestamp>,
    pub report: Option<AtReport>,
    pub data: Option<AtData>,
}

/// A status report in text mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct AtReport {
    pub reference: u8,
    pub discharge_time: Option<Timestamp>,
    pub status: u8,
}

/// The result that ends a command.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum AtFinal {
    Ok,
    Error,
    /// `+CMS ERROR`, with a number or with words, or with nothing where the log is cut.
    Cms(String),
    /// `+CME ERROR`, likewise.
    Cme(String),
}
