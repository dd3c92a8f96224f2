//! The commands and their mandatory parameters (SMPP 3.4 4; 5.0 4.4), as tables that reading and
//! writing both follow.

use super::field::*;
use crate::pdu::field::Field;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Parameter {
    Octet(&'static Field),
    /// Four octets.
    Integer(&'static Field),
    /// Up to this many characters, then a zero.
    String(&'static Field, usize),
    Time(&'static Field),
    Password,
    /// sm_length and short_message.
    ShortMessage,
    /// A count, then for each a flag and [`ADDRESS`] or [`LIST`].
    Destinations,
    /// A count, then [`REFUSAL`] for each.
    Refusals,
}
use Parameter::{Destinations, Integer, Octet, Password, Refusals, ShortMessage, String, Time};

/// Runs of parameters.
pub(crate) type Body = &'static [&'static [Parameter]];

pub(crate) static ADDRESS: &[Parameter] = &[
    Octet(&ENTRY_TON),
    Octet(&ENTRY_NPI),
    String(&ENTRY_ADDRESS, 20),
];
pub(crate) static LIST: &[Parameter] = &[String(&ENTRY_LIST, 20)];
pub(crate) static REFUSAL: &[Parameter] =
    &[ADDRESS[0], ADDRESS[1], ADDRESS[2], Integer(&ENTRY_STATUS)];

static SYSTEM: &[Parameter] = &[String(&SYSTEM_ID, 15)];
static SERVICE: &[Parameter] = &[String(&SERVICE_TYPE, 5)];
static ID: &[Parameter] = &[String(&MESSAGE_ID, 64)];
static FROM: &[Parameter] = &[Octet(&SOURCE_TON), Octet(&SOURCE_NPI), String(&SOURCE, 20)];
static TO: &[Parameter] = &[
    Octet(&DESTINATION_TON),
    Octet(&DESTINATION_NPI),
    String(&DESTINATION, 20),
];
static LONG_ADDRESSES: &[Parameter] = &[
    FROM[0],
    FROM[1],
    String(&SOURCE, 64),
    TO[0],
    TO[1],
    String(&DESTINATION, 64),
];
static TIMES: &[Parameter] = &[Time(&SCHEDULE), Time(&VALIDITY)];
#[rustfmt::skip]
static MESSAGE: &[Parameter] = &[
    Octet(&ESM_CLASS), Octet(&PROTOCOL_ID), Octet(&PRIORITY), Time(&SCHEDULE), Time(&VALIDITY),
    Octet(&REGISTERED), Octet(&REPLACE), Octet(&DATA_CODING), Octet(&DEFAULT_MESSAGE), ShortMessage,
];
#[rustfmt::skip]
static BIND: Body = &[SYSTEM, &[
    Password, String(&SYSTEM_TYPE, 12), Octet(&VERSION), Octet(&RANGE_TON), Octet(&RANGE_NPI), String(&RANGE, 40),
]];

/// Set in the command_id of every answer.
const RESPONSE: u32 = 1 << 31;

/// A command_id.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Command(pub u32);

struct Row {
    command: Command,
    name: &'static str,
    body: Body,
}

macro_rules! commands {
    ($($id:literal $($constant:ident)? $name:literal $body:expr $(=> $answer:expr)?;)*) => {
        impl Command {
            $($(pub const $constant: Self = Self($id);)?)*
        }

        static ROWS: &[Row] = &[$(
            Row { command: Command($id), name: $name, body: $body },
            $(Row { command: Command($id | RESPONSE), name: concat!($name, "_resp"), body: $answer },)?
        )*];
    };
}

commands! {
    0x004 SUBMIT "submit_sm" &[SERVICE, FROM, TO, MESSAGE] => &[ID];
    0x005 DELIVER "deliver_sm" &[SERVICE, FROM, TO, MESSAGE] => &[ID];
    0x015 ENQUIRE_LINK "enquire_link" &[] => &[];
    0x103 DATA "data_sm" &[SERVICE, LONG_ADDRESSES, &[Octet(&ESM_CLASS), Octet(&REGISTERED), Octet(&DATA_CODING)]] => &[ID];
    0x021 SUBMIT_MULTI "submit_multi" &[SERVICE, FROM, &[Destinations], MESSAGE] => &[ID, &[Refusals]];
    0x001 BIND_RECEIVER "bind_receiver" BIND => &[SYSTEM];
    0x002 BIND_TRANSMITTER "bind_transmitter" BIND => &[SYSTEM];
    0x009 BIND_TRANSCEIVER "bind_transceiver" BIND => &[SYSTEM];
    0x006 UNBIND "unbind" &[] => &[];
    0x00b OUTBIND "outbind" &[SYSTEM, &[Password]];
    0x102 ALERT "alert_notification" &[LONG_ADDRESSES];
    0x003 "query_sm" &[ID, FROM] => &[ID, &[Time(&FINAL_DATE), Octet(&STATE), Octet(&ERROR_CODE)]];
    0x007 "replace_sm" &[ID, FROM, TIMES, &[Octet(&REGISTERED), Octet(&DEFAULT_MESSAGE), ShortMessage]] => &[];
    0x008 "cancel_sm" &[SERVICE, ID, FROM, TO] => &[];
    0x111 "broadcast_sm" &[
        SERVICE, FROM, ID, &[Octet(&PRIORITY)], TIMES, &[Octet(&REPLACE), Octet(&DATA_CODING), Octet(&DEFAULT_MESSAGE)],
    ] => &[ID];
    0x112 "query_broadcast_sm" &[ID, FROM] => &[ID];
    0x113 "cancel_broadcast_sm" &[SERVICE, ID, FROM] => &[];
    0x8000_0000 NACK "generic_nack" &[];
}

impl Command {
    pub fn names() -> impl Iterator<Item = &'static str> {
        ROWS.iter().map(|row| row.name)
    }

    pub fn named(name: &str) -> Option<Self> {
        let row = ROWS.iter().find(|row| row.name.eq_ignore_ascii_case(name));
        row.map(|row| row.command)
    }

    fn row(self) -> Option<&'static Row> {
        ROWS.iter().find(|row| row.command == self)
    }

    pub fn name(self) -> &'static str {
        self.row().map_or("an unknown command", |row| row.name)
    }

    /// `None` for a command that no version defines.
    pub fn body(self) -> Option<Body> {
        self.row().map(|row| row.body)
    }

    pub const fn is_response(self) -> bool {
        self.0 & RESPONSE != 0
    }

    pub const fn response(self) -> Self {
        Self(self.0 | RESPONSE)
    }

    pub const fn request(self) -> Self {
        Self(self.0 & !RESPONSE)
    }

    pub const fn is_bind(self) -> bool {
        matches!(
            self,
            Self::BIND_RECEIVER | Self::BIND_TRANSMITTER | Self::BIND_TRANSCEIVER
        )
    }

    /// Whether it hands over a short message or a receipt.
    pub const fn is_message(self) -> bool {
        matches!(
            self,
            Self::SUBMIT | Self::SUBMIT_MULTI | Self::DELIVER | Self::DATA
        )
    }

    /// 5.1.2.1.
    pub const fn is_vendors(self) -> bool {
        matches!(self.request().0, 0x1_0200..=0x1_02ff)
    }

    /// Whether the application sends it; `None` if either side may.
    pub fn is_from_application(self) -> Option<bool> {
        let asks = match self.request() {
            Self::DELIVER | Self::OUTBIND | Self::ALERT => false,
            Self::DATA | Self::ENQUIRE_LINK | Self::UNBIND => return None,
            request => request.row().is_some().then_some(true)?,
        };
        Some(asks != self.is_response())
    }
}
