//! Location updates (TS 29.002 19.1.1). They tie an IMSI to a number, and their errors explain a
//! phone that cannot be reached.

use super::dialogue::TransactionId;
use super::message::Seen;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digits::Digits;
use crate::base::time::Span;
use crate::carrier::common::outlet::{Outlet, SubscriberData};
use crate::event::{Address, Carrier};
use crate::framing::cause::{Causes, Notice, Subject};
use crate::framing::ss7::sccp;
use crate::pdu::map::ber::Elements;
use crate::pdu::map::{Message, tag};

const UPDATE_LOCATION: u8 = 2;
const INSERT_SUBSCRIBER_DATA: u8 = 7;
const UPDATE_GPRS_LOCATION: u8 = 23;
const INTEGER: u8 = 0x02;
const SEQUENCE: u8 = 0x30;
const ANSWER_TIME: Span = Span::seconds(30);

#[rustfmt::skip]
static ERRORS: Causes = Causes {
    kind: "error",
    usual: &[],
    names: &[
        (1, "unknownSubscriber"), (8, "roamingNotAllowed"), (34, "systemFailure"),
        (35, "dataMissing"), (36, "unexpectedDataValue"),
    ],
};

/// The IMSI of each update, by its transaction id and the node that chose that.
pub(super) struct Locations(Table<(TransactionId, Option<Address>), Digits>);

impl Locations {
    pub fn new(budget: &Budget) -> Self {
        Self(Table::within(budget, "location-updates", ANSWER_TIME))
    }

    pub fn read(&mut self, message: &Message<'_>, seen: &Seen<'_>, out: &mut impl Outlet) {
        for component in message.components() {
            self.component(component, message, seen, out);
        }
    }

    fn component(
        &mut self,
        octets: &[u8],
        message: &Message<'_>,
        seen: &Seen<'_>,
        out: &mut impl Outlet,
    ) -> Option<()> {
        let (now, [sender, receiver]) = (seen.arrival.time, seen.addresses.map(name));
        let component = Elements(octets).next()?;
        // The invoke id comes first.
        let mut parts = Elements(component.contents).skip(1);
        let code = *parts.find(|part| part.tag == INTEGER)?.contents.last()?;
        let argument = parts
            .find(|part| part.tag == SEQUENCE)
            .map_or(&[][..], |part| part.contents);
        let field = |tag| Some(Elements(argument).find(|field| field.tag == tag)?.contents);
        let mut updated = || {
            self.0
                .get(&(TransactionId::new(message.dtid?), receiver), now)
                .copied()
        };
        let (imsi, data) = match (component.tag, code) {
            (tag::INVOKE, UPDATE_LOCATION | UPDATE_GPRS_LOCATION) => {
                let key = (TransactionId::new(message.otid?), sender);
                self.0.insert(key, now, Digits::from_tbcd(field(0x04)?)?);
                return Some(());
            }
            (tag::INVOKE, INSERT_SUBSCRIBER_DATA) => {
                // Only outside an update does it have the IMSI itself.
                let imsi = field(0x80).and_then(Digits::from_tbcd).or_else(updated)?;
                (
                    imsi,
                    SubscriberData::Number(Digits::from_tbcd(field(0x81)?.get(1..)?)?),
                )
            }
            (tag::ERROR, _) => {
                let notice = Notice::new("an answer to updateLocation", Some(ERRORS.of(code)));
                (updated()?, SubscriberData::Refused(Subject::Attach, notice))
            }
            _ => return None,
        };
        if message.tag == tag::END {
            self.0
                .remove(&(TransactionId::new(message.dtid?), receiver), now);
        }
        out.subscriber_data(Carrier::Map, sender, imsi, data);
        Some(())
    }
}

fn name(address: sccp::Address) -> Option<Address> {
    address
        .global_title
        .map(Address::GlobalTitle)
        .or(address.point_code.map(Address::PointCode))
}
