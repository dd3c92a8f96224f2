//! Events as script lines.

use std::io::{self, Write};

use crate::Direction;
use crate::event::{Conversation, ConversationId, Domain, Event, Sapi, What};
use crate::time::{Span, Time};

/// Writes lines that read back as the same events, with times counted from the first.
pub(crate) struct ScriptWriter<W> {
    out: W,
    start: Option<Time>,
    latest: Span,
    /// The first conversation without an IMSI, which needs no key.
    unnamed: Option<ConversationId>,
}

impl<W: Write> ScriptWriter<W> {
    pub fn new(out: W) -> Self {
        Self {
            out,
            start: None,
            latest: Span::ZERO,
            unnamed: None,
        }
    }

    pub fn into_inner(self) -> W {
        self.out
    }

    /// `text` must be one line.
    pub fn comment(&mut self, text: impl std::fmt::Display) -> io::Result<()> {
        writeln!(self.out, "# {text}")
    }

    pub fn gap(&mut self, time: Time) -> io::Result<()> {
        self.time(time)?;
        writeln!(self.out, "gap")
    }

    /// Says that the trace goes on, silent, until `time`.
    pub fn end(&mut self, time: Time) -> io::Result<()> {
        self.time(time)?;
        writeln!(self.out, "end")
    }

    /// A message must have its direction: a script cannot leave it open.
    pub fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        if matches!(event.what, What::Updated) {
            return Ok(());
        }
        self.time(event.time)?;
        match event.what {
            What::Cp {
                octets,
                direction,
                sapi,
            } => {
                self.message(direction, "", octets)?;
                match sapi {
                    None | Some(Sapi::Link(3) | Sapi::Llc(7)) => {}
                    Some(Sapi::Link(sapi) | Sapi::Llc(sapi)) => write!(self.out, " sapi={sapi}")?,
                }
            }
            What::Rp {
                octets,
                direction,
                sip,
            } => {
                let by_type = octets.first().map(|first| match first & 1 {
                    0 => Direction::Up,
                    _ => Direction::Down,
                });
                self.message(direction.or(by_type).or(Some(Direction::Up)), "rp ", octets)?;
                if let Some(sip) = sip {
                    write!(self.out, " call-id={:x}", sip.call_id.0)?;
                    for (index, id) in sip.in_reply_to.iter().enumerate() {
                        let lead = if index == 0 { " in-reply-to=" } else { "," };
                        write!(self.out, "{lead}{:x}", id.0)?;
                    }
                }
            }
            What::SipResponse(response) => {
                let (status, id) = (response.status, response.call_id.0);
                return writeln!(self.out, "sip-status {status} call-id={id:x}");
            }
            What::Core(_) => return Err(io::Error::other("a script cannot hold this message yet")),
            What::ServiceRequest => write!(self.out, "service-request")?,
            What::Released { by: Some(by), .. } => write!(self.out, "{by:<4} release")?,
            What::Released { by: None, .. } => write!(self.out, "release")?,
            What::NotDelivered { .. } => write!(self.out, "not-delivered")?,
            What::Moved { followed: true } => write!(self.out, "handover")?,
            What::Moved { followed: false } => write!(self.out, "handover followed=no")?,
            What::Updated => {}
        }
        self.subscriber(event.conversation)?;
        writeln!(self.out)
    }

    fn time(&mut self, time: Time) -> io::Result<()> {
        // A capture's clock can step back. A script's cannot.
        self.latest = self.latest.max(time - *self.start.get_or_insert(time));
        let (whole, nanos) = (self.latest.0 / 1_000_000_000, self.latest.0 % 1_000_000_000);
        let fraction = format!("{nanos:09}");
        let places = fraction.trim_end_matches('0').len().max(3);
        write!(
            self.out,
            "{:<7} ",
            format!("{whole}.{}", &fraction[..places])
        )
    }

    fn message(
        &mut self,
        direction: Option<Direction>,
        layer: &str,
        octets: &[u8],
    ) -> io::Result<()> {
        let direction = direction
            .ok_or_else(|| io::Error::other("the trace does not show a message's direction"))?;
        write!(self.out, "{direction:<4} {layer}")?;
        match octets {
            [] => write!(self.out, "-"),
            _ => write!(self.out, "{}", hex::encode(octets)),
        }
    }

    fn subscriber(&mut self, conversation: &Conversation) -> io::Result<()> {
        match conversation.imsi {
            // An IMSI that is learnt halfway must not split the conversation.
            _ if self.unnamed == Some(conversation.id) => {}
            Some(imsi) => write!(self.out, " imsi={imsi}")?,
            None if self.unnamed.is_none() => self.unnamed = Some(conversation.id),
            None => write!(self.out, " connection={}", conversation.id.0)?,
        }
        if let Some(msisdn) = conversation.msisdn {
            write!(self.out, " msisdn={msisdn}")?;
        }
        match conversation.domain {
            Some(Domain::Circuit) => write!(self.out, " domain=cs"),
            Some(Domain::Packet) => write!(self.out, " domain=ps"),
            None => Ok(()),
        }
    }
}
