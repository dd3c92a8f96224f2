//! A final result that is an error.

use std::fmt;

use crate::event::AtFinal;
use crate::pdu::modem_error::ErrorTable;
use crate::rules::modem_causes;
use crate::track::record::Blame;
use crate::track::transfer::Stamp;

#[derive(Clone, Debug)]
pub(super) struct Refusal {
    pub at: Stamp,
    /// `None` for a bare `ERROR`.
    given: Option<(ErrorTable, String)>,
}

impl Refusal {
    pub fn of(result: &AtFinal, at: Stamp) -> Option<Self> {
        let given = match result {
            AtFinal::Ok => return None,
            AtFinal::Error => None,
            AtFinal::Cms(given) => Some((ErrorTable::Cms, given.clone())),
            AtFinal::Cme(given) => Some((ErrorTable::Cme, given.clone())),
        };
        Some(Self { at, given })
    }

    pub fn table(&self) -> Option<ErrorTable> {
        Some(self.given.as_ref()?.0)
    }

    pub fn code(&self) -> Option<(ErrorTable, u16)> {
        let (table, given) = self.given.as_ref()?;
        Some((*table, table.code(given)?))
    }

    pub fn cms_code(&self) -> Option<u16> {
        let (table, code) = self.code()?;
        (table == ErrorTable::Cms).then_some(code)
    }

    /// For a ladder.
    pub fn label(&self) -> &'static str {
        self.table().map_or("ERROR", ErrorTable::result_name)
    }

    /// Whose refusal the modem passes on. The message has then left the modem.
    pub fn passed_on_from(&self) -> Option<Blame> {
        match self.cms_code()? {
            0..=127 => Some(Blame::Network),
            128..=255 => Some(Blame::ServiceCentre),
            _ => None,
        }
    }

    pub fn usual_reasons(&self) -> Option<&'static str> {
        match self.code() {
            Some((ErrorTable::Cms, code)) => Some(modem_causes::of_cms(code)),
            Some((ErrorTable::Cme, code)) => Some(modem_causes::of_cme(code)),
            None if self.given.is_none() => Some("After AT+CMEE=1 a modem gives a code."),
            None => None,
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.given {
            Some((table, given)) => f.write_str(&table.describe(given)),
            None => f.write_str("a bare ERROR, with no cause"),
        }
    }
}
