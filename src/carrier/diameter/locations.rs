//! Location updates and subscriber data on S6a (TS 29.272 5.2.1.1, 5.2.2.1).

use super::number::e164;
use super::results;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::base::time::Span;
use crate::carrier::common::outlet::{Arrival, Outlet, SubscriberData};
use crate::event::Carrier;
use crate::framing::cause::{Notice, Subject};
use crate::framing::diameter::{HEADER_SIZE, Header, all, application, avp, command, flag};

const ANSWER_TIME: Span = Span::seconds(30);

/// Only a request names the subscriber. By the digest of its session.
pub(super) struct Locations(Table<u64, Digits>);

impl Locations {
    pub fn new(budget: &Budget) -> Self {
        Self(Table::within(budget, "location-updates", ANSWER_TIME))
    }

    pub fn are_in(header: &Header) -> bool {
        header.application == application::S6A
            && matches!(
                header.command,
                command::UPDATE_LOCATION | command::INSERT_DATA
            )
    }

    pub fn read(
        &mut self,
        arrival: &Arrival,
        header: &Header,
        message: &[u8],
        out: &mut impl Outlet,
    ) -> Option<()> {
        let first = |avps, code| all(avps, code).next();
        let avps = &message[HEADER_SIZE..];
        let session = digest(first(avps, avp::SESSION_ID));
        let imsi = match (header.command, header.flags & flag::REQUEST != 0) {
            (command::UPDATE_LOCATION, false) => self.0.remove(&session, arrival.time)?,
            (command, true) => {
                let imsi = Digits::from_ascii(first(avps, avp::USER_NAME)?)?;
                if command == command::UPDATE_LOCATION {
                    self.0.insert(session, arrival.time, imsi);
                }
                imsi
            }
            _ => return None,
        };
        let code = |data: &[u8]| Some(u16::from_be_bytes(*data.last_chunk()?));
        let own = first(avps, avp::EXPERIMENTAL_RESULT)
            .and_then(|group| code(first(group, avp::EXPERIMENTAL_RESULT_CODE)?));
        let base = first(avps, avp::RESULT_CODE).and_then(code);
        let result = own
            .map(|code| results::S6A.of(code))
            .or(base.map(|code| results::BASE.of(code)));
        let data = match result.filter(|result| result.number >= 3000) {
            Some(error) => SubscriberData::Refused(
                Subject::Attach,
                Notice::new("Update-Location-Answer", Some(error)),
            ),
            None => SubscriberData::Number(e164(first(
                first(avps, avp::SUBSCRIPTION_DATA)?,
                avp::MSISDN,
            )?)?),
        };
        out.subscriber_data(Carrier::Diameter, arrival.addresses[0], imsi, data);
        Some(())
    }
}
