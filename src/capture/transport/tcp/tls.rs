//! TLS on one TCP connection: its octets into records, and those into the plain stream.

use crate::capture::origin::{Origin, Side};
use crate::capture::unreadable;
use crate::capture::upper::Upper;
use crate::event::{Ciphered, KeyOwner, KeyProblem};
use crate::keys::{TlsConnection, TlsRecord};

const HEADER: usize = 5;
/// The most frames that a record is said to lie in, and that its keys are said to rest on.
const MAX_FRAMES: usize = 1024;

#[derive(Default)]
pub(super) struct Tls {
    connection: TlsConnection,
    partial: [Partial; 2],
    /// The frames of all records but those of data, which a reader needs to follow the keys.
    pub key_frames: Vec<u64>,
    has_succeeded: bool,
    has_failed: bool,
}

/// The start of a record, and the frames that it came in.
#[derive(Default)]
struct Partial {
    octets: Vec<u8>,
    frames: Vec<u64>,
}

pub(super) enum Plain {
    /// With the frames before the current one that hold a piece of its record.
    Data(Vec<u8>, Vec<u64>),
    Lost,
}

impl Tls {
    pub fn size(&self) -> usize {
        self.partial.iter().map(|it| it.octets.capacity()).sum()
    }

    /// Octets of this side are missing from here on.
    pub fn lose(&mut self, sender: Side) {
        self.partial[sender.index()] = Partial::default();
        self.connection.lose(sender.index());
    }

    pub fn push(
        &mut self,
        octets: &[u8],
        origin: &Origin<'_>,
        upper: &mut impl Upper,
    ) -> Vec<Plain> {
        let end = origin.sender.index();
        let mut partial = std::mem::take(&mut self.partial[end]);
        partial.octets.extend(octets);
        partial.frames.extend(origin.earlier_frames);
        let (mut rest, mut plain) = (&partial.octets[..], Vec::new());
        while let Some((&header, after)) = rest.split_first_chunk::<HEADER>() {
            let Some(length) = record_length(header) else {
                self.connection.lose(end);
                rest = &rest[1..];
                continue;
            };
            let Some((body, after)) = after.split_at_checked(length) else {
                break;
            };
            rest = after;
            let frames = std::mem::take(&mut partial.frames);
            match upper
                .keys()
                .read_tls(&mut self.connection, end, header, body)
            {
                TlsRecord::Data(data) => {
                    if let Some(source) = self.connection.key_source()
                        && !std::mem::replace(&mut self.has_succeeded, true)
                    {
                        upper.keys().report.succeeded(Ciphered::Tls, source);
                    }
                    plain.push(Plain::Data(data, frames));
                }
                TlsRecord::Control => {
                    self.key_frames
                        .extend(frames.into_iter().chain([origin.frame]));
                    self.key_frames.dedup();
                    self.key_frames.truncate(MAX_FRAMES);
                }
                TlsRecord::Lost(problem) => {
                    if !std::mem::replace(&mut self.has_failed, true) {
                        count_unreadable(problem, origin, upper);
                    }
                    plain.push(Plain::Lost);
                }
            }
        }
        if !rest.is_empty() {
            partial.frames.truncate(MAX_FRAMES);
            partial.frames.push(origin.frame);
            partial.octets.drain(..partial.octets.len() - rest.len());
            self.partial[end] = partial;
        }
        plain
    }
}

/// `None` unless this is the header of a record (RFC 8446 5.1).
fn record_length(header: [u8; HEADER]) -> Option<usize> {
    match header {
        [0x14..=0x17, 3, ..=4, high @ ..=0x48, low] => Some(u16::from_be_bytes([high, low]).into()),
        _ => None,
    }
}

pub(super) fn count_unreadable(why: KeyProblem, origin: &Origin<'_>, upper: &mut impl Upper) {
    let owner = (origin.ends).map(|(hosts, _)| KeyOwner::hosts(hosts.addresses()));
    upper.keys().report.failed(Ciphered::Tls, why, owner, 1);
    upper.sink().unreadable(unreadable::TLS, 1);
}
