//! The leg between the service centre and an application. The centre answers a submit only when it
//! knows how the delivery ended, and the phone only when the application has answered.

use crate::Direction;
use crate::base::digits::Digits;
use crate::compose::Part;
use crate::compose::map::Messages;
use crate::compose::smpp::Smpp;
use crate::event::Role;
use crate::pdu::smpp::Command;
use crate::pdu::tp::{Container, Tpdu};

const DELIVERY_FAILURE: u32 = 0xfe;
const APPLICATION_BUSY: u32 = 0x64;

/// `direction` is that of the TPDU on the radio side.
pub(super) fn exchange(
    direction: Direction,
    tpdu: &[u8],
    phone: Digits,
    fails: bool,
    sequence: u32,
) -> Option<Messages> {
    let tpdu = Tpdu::parse(tpdu, direction, Container::RpData).ok()?;
    let (phone, peer) = (format!("+{phone}"), format!("{:#}", tpdu.address()?));
    let (command, [from, to], [source, destination], refusal) = match direction {
        Direction::Up => (
            Command::DELIVER,
            [Role::Smsc, Role::Application],
            [phone, peer],
            APPLICATION_BUSY,
        ),
        Direction::Down => (
            Command::SUBMIT,
            [Role::Application, Role::Smsc],
            [peer, phone],
            DELIVERY_FAILURE,
        ),
    };
    let request = (Smpp::new(command, sequence).with_parts(&[Part::from(tpdu.user_data()?)]))
        .with_address("source", &source)
        .with_address("destination", &destination);
    let answer = Smpp::new(command.response(), sequence);
    let answer = match (fails, direction) {
        (true, _) => answer.with("status", refusal),
        (false, Direction::Up) => answer.with("message_id", ""),
        (false, Direction::Down) => answer.with("message_id", format!("{sequence:08x}")),
    };
    Some(Messages {
        from,
        to,
        request: request.build().ok()?,
        answer: answer.build().ok()?,
    })
}
