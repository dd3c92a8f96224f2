//! What the log has shown of the modem's settings for SMS. `None` is not known.

use crate::event::AtLine;

/// TP-SRR in the first octet of an SMS-SUBMIT.
const ASKS_FOR_REPORT: u8 = 0x20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Pdu,
    Text,
}

#[derive(Clone, Debug, Default)]
pub(super) struct ModemSettings {
    pub mode: Option<Mode>,
    /// The host must acknowledge what is delivered straight to it (`+CSMS=1`).
    pub needs_acks: Option<bool>,
    pub has_service_centre: Option<bool>,
    pub is_ucs2: bool,
    pub asks_for_reports: Option<bool>,
}

impl ModemSettings {
    /// A command that the modem has not refused.
    pub fn set(&mut self, command: &AtLine) {
        match command.name.as_str() {
            "+CSMS" => self.needs_acks = command.number::<u8>(0).map(|service| service == 1),
            // A reset goes back to a stored profile, which the log does not show.
            "+CFUN" if command.text(1) == "1" => *self = Self::default(),
            basic if basic.starts_with('Z') || basic.starts_with("&F") => *self = Self::default(),
            _ => self.show(command),
        }
    }

    /// A response. Those to `AT+NAME=?` list values in brackets, and say nothing of the setting.
    pub fn show(&mut self, line: &AtLine) {
        match (line.name.as_str(), line.number::<u8>(0)) {
            ("+CMGF", Some(0)) => self.mode = Some(Mode::Pdu),
            ("+CMGF", Some(1)) => self.mode = Some(Mode::Text),
            ("+CSMS", Some(service)) if line.parameters.len() == 4 => {
                self.needs_acks = Some(service == 1);
            }
            ("+CSMP", Some(first)) => self.asks_for_reports = Some(first & ASKS_FOR_REPORT != 0),
            ("+CSCA", _) => self.has_service_centre = Some(line.text(0).len() > "+".len()),
            ("+CSCS", _) if line.parameters.len() == 1 && line.parameters[0].is_quoted => {
                self.is_ucs2 = line.text(0).eq_ignore_ascii_case("UCS2");
            }
            _ => {}
        }
    }
}
