//! A stack's own log: lines with TX or RX, and a CP or RP message in hex.

use super::stamp::{self, Clock};
use crate::Direction;
use crate::base::hex_text;
use crate::base::lines::as_typed;
use crate::base::time::Time;
use crate::pdu::{cp, rp};

/// What the program that wrote the log did with a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Way {
    Sent,
    Received,
    /// The log names the direction itself.
    Going(Direction),
}

#[rustfmt::skip]
const WAYS: [(Way, &[&str]); 4] = [
    (Way::Sent, &["tx", "send", "sent", "sending", "out", "outgoing"]),
    (Way::Received, &["rx", "recv", "receive", "received", "receiving", "in", "incoming"]),
    (Way::Going(Direction::Up), &["ul", "uplink"]),
    (Way::Going(Direction::Down), &["dl", "downlink"]),
];

#[derive(Debug)]
pub(super) struct StackMessage {
    pub line: u64,
    pub time: Option<Time>,
    pub direction: Direction,
    pub is_cp: bool,
    pub octets: Vec<u8>,
}

#[derive(Debug, Default)]
pub(super) struct StackLog {
    clock: Clock,
    /// Shown by the first RPDU, whose type tells its direction. Until then it is a phone's.
    is_of_network: Option<bool>,
    has_cp: bool,
    /// A CP-DATA whose octets go on in the next line.
    unfinished: Option<(Way, StackMessage)>,
}

impl StackLog {
    pub fn line(&mut self, number: u64, line: &str) -> Vec<StackMessage> {
        let line: String = as_typed(line).collect();
        let runs = hex_text::runs(&line);
        let mut messages = Vec::new();
        let Some((way, after)) = way(&line) else {
            let more = runs
                .last()
                .filter(|run| hex_text::ends_line(&line[run[run.len() - 1].place.end..]));
            if let (Some((_, message)), Some(run)) = (&mut self.unfinished, more) {
                let octets = run
                    .iter()
                    .rev()
                    .take_while(|group| group.digits.len() == 2)
                    .count();
                let rest = &run[run.len() - octets.max(1)..];
                message
                    .octets
                    .extend(hex_text::octets(&hex_text::joined(rest)));
                if is_cut(&message.octets) {
                    return messages;
                }
            }
            messages.extend(self.finish());
            return messages;
        };
        messages.extend(self.finish());
        let time = stamp::find(&line[..after]).map(|stamp| {
            self.clock.set(stamp);
            self.clock.now()
        });
        // Without a time, `ul 0904` is more likely a slip in an exchange script.
        let is_log = time.is_some() || !matches!(way, Way::Going(_));
        let run = runs.iter().rfind(|run| run[0].place.start >= after);
        // A length or a count may stand in front of the octets.
        let starts = run
            .into_iter()
            .flat_map(|run| (0..run.len().min(3)).map(|start| &run[start..]));
        let even = starts.filter(|groups| groups.iter().all(|it| it.digits.len() % 2 == 0));
        let candidates = even.map(|groups| hex_text::octets(&hex_text::joined(groups)));
        let mut candidates = candidates.filter(|_| is_log).filter_map(|octets| {
            let is_cp = matches!(octets[..], [first, 0x01 | 0x04 | 0x10, ..] if first & 0x0f == cp::DISCRIMINATOR);
            // A stack that logs CP messages logs the RPDUs inside them only as a repeat.
            let is_rp = !self.has_cp && rp::Message::parse(&octets).is_ok_and(|it| it.trailing.is_empty());
            let is_long_enough = octets.len() > 4 || self.is_of_network.is_some();
            (is_cp || (is_rp && is_long_enough)).then_some((is_cp, octets))
        });
        if let Some((is_cp, octets)) = candidates.next() {
            self.has_cp |= is_cp;
            let goes_on = is_cp && is_cut(&octets);
            let direction = Direction::Up;
            self.unfinished = Some((
                way,
                StackMessage {
                    line: number,
                    time,
                    direction,
                    is_cp,
                    octets,
                },
            ));
            if !goes_on {
                messages.extend(self.finish());
            }
        }
        messages
    }

    /// The message that was waiting for more octets.
    pub fn finish(&mut self) -> Option<StackMessage> {
        let (way, message) = self.unfinished.take()?;
        let rpdu = match cp::Message::parse(&message.octets).map(|it| it.body) {
            Ok(cp::Body::Data(rpdu)) => rpdu,
            _ if message.is_cp => &[],
            _ => &message.octets[..],
        };
        if let (Ok(rpdu), None) = (rp::Message::parse(rpdu), self.is_of_network) {
            self.is_of_network = Some((rpdu.direction == Direction::Down) == (way == Way::Sent));
        }
        let direction = match way {
            Way::Going(direction) => direction,
            _ if (way == Way::Sent) == self.is_of_network.unwrap_or(false) => Direction::Down,
            _ => Direction::Up,
        };
        Some(StackMessage {
            direction,
            ..message
        })
    }
}

fn is_cut(octets: &[u8]) -> bool {
    matches!(octets, [_, 0x01, length, rpdu @ ..] if rpdu.len() < usize::from(*length))
}

/// The first word that says which way, and where it ends. `sms_tx` has one, too.
fn way(line: &str) -> Option<(Way, usize)> {
    hex_text::words(line).find_map(|place| {
        let word = &line[place.clone()];
        let (way, _) = WAYS
            .iter()
            .find(|(_, words)| words.iter().any(|it| it.eq_ignore_ascii_case(word)))?;
        Some((*way, place.end))
    })
}
