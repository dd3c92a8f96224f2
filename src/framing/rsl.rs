//! The radio signalling link of Abis (TS 48.058): the messages that are about one channel.

const RADIO_LINK: u8 = 0x02;
const DEDICATED_CHANNEL: u8 = 0x08;
const COMMON_CHANNEL: u8 = 0x0c;
const TRANSPARENT: u8 = 0x01;

pub(crate) const DATA_REQUEST: u8 = 0x01;
pub(crate) const DATA_INDICATION: u8 = 0x02;
pub(crate) const ERROR_INDICATION: u8 = 0x03;
pub(crate) const ESTABLISH_REQUEST: u8 = 0x04;
pub(crate) const ESTABLISH_CONFIRM: u8 = 0x05;
pub(crate) const ESTABLISH_INDICATION: u8 = 0x06;
pub(crate) const RELEASE_INDICATION: u8 = 0x09;
const PAGING_COMMAND: u8 = 0x15;
pub(crate) const CHANNEL_ACTIVATION: u8 = 0x21;
pub(crate) const ACTIVATION_NACK: u8 = 0x23;
pub(crate) const CONNECTION_FAILURE: u8 = 0x24;
pub(crate) const RF_CHANNEL_RELEASE: u8 = 0x2e;

const CHANNEL_NUMBER: u8 = 0x01;
const LINK_IDENTIFIER: u8 = 0x02;
const LAYER_3: u8 = 0x0b;
const MS_IDENTITY: u8 = 0x0c;
const PAGING_GROUP: u8 = 0x0e;
const CHANNEL_NEEDED: u8 = 0x28;
pub(crate) const CAUSE: u8 = 0x1a;
pub(crate) const RLM_CAUSE: u8 = 0x16;

pub(crate) const SMS_SAPI: u8 = 3;

/// The cause of an ERROR INDICATION that says that the phone does not acknowledge frames.
pub(crate) const T200_EXPIRED: u8 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Message<'a> {
    pub kind: u8,
    /// The channel's type, sub-slot and timeslot.
    pub channel: u8,
    /// In the messages of radio link management.
    pub sapi: Option<u8>,
    /// After the channel number and the link identifier.
    pub elements: &'a [u8],
}

impl<'a> Message<'a> {
    pub fn parse(octets: &'a [u8]) -> Option<Self> {
        let (&[discriminator, kind, CHANNEL_NUMBER, channel], rest) = octets.split_first_chunk()?
        else {
            return None;
        };
        let (sapi, elements) = match (discriminator & !TRANSPARENT, kind, rest) {
            (RADIO_LINK, 0x01..=0x0b, [LINK_IDENTIFIER, link, rest @ ..]) => (Some(link & 7), rest),
            (COMMON_CHANNEL, 0x11..=0x1f, _) | (DEDICATED_CHANNEL, 0x21..=0x4f, _) => (None, rest),
            _ => return None,
        };
        Some(Self {
            kind,
            channel,
            sapi,
            elements,
        })
    }

    /// `None` too if the element runs past the end.
    pub fn layer_3(&self) -> Option<&'a [u8]> {
        let (&[LAYER_3, high, low], rest) = self.elements.split_first_chunk()? else {
            return None;
        };
        rest.get(..usize::from(u16::from_be_bytes([high, low])))
    }

    /// The mobile identity in a PAGING COMMAND (8.5.5), and whether it asks for a traffic channel.
    pub fn paged(&self) -> Option<(&'a [u8], bool)> {
        let (PAGING_COMMAND, [PAGING_GROUP, _, MS_IDENTITY, length, rest @ ..]) =
            (self.kind, self.elements)
        else {
            return None;
        };
        let (identity, rest) = rest.split_at_checked((*length).into())?;
        Some((identity, matches!(rest, [CHANNEL_NEEDED, 2 | 3, ..])))
    }

    /// Whether the BTS sends it. `None` for the messages that are of no interest here.
    pub fn is_from_bts(&self) -> Option<bool> {
        match self.kind {
            DATA_REQUEST | ESTABLISH_REQUEST | CHANNEL_ACTIVATION | RF_CHANNEL_RELEASE => {
                Some(false)
            }
            DATA_INDICATION | ERROR_INDICATION | ESTABLISH_CONFIRM | ESTABLISH_INDICATION
            | RELEASE_INDICATION | ACTIVATION_NACK | CONNECTION_FAILURE => Some(true),
            _ => None,
        }
    }

    pub fn emit(&self) -> Vec<u8> {
        let discriminator = match (self.kind, self.sapi) {
            (DATA_REQUEST | DATA_INDICATION, _) => RADIO_LINK | TRANSPARENT,
            (_, Some(_)) => RADIO_LINK,
            (_, None) => DEDICATED_CHANNEL,
        };
        let mut out = vec![discriminator, self.kind, CHANNEL_NUMBER, self.channel];
        out.extend(
            self.sapi
                .into_iter()
                .flat_map(|sapi| [LINK_IDENTIFIER, sapi]),
        );
        out.extend(self.elements);
        out
    }
}

/// The element that holds a layer 3 message.
pub(crate) fn emit_layer_3(message: &[u8]) -> Vec<u8> {
    [
        &[LAYER_3][..],
        &(message.len() as u16).to_be_bytes(),
        message,
    ]
    .concat()
}

/// Whether these octets are RSL even where nothing else says so.
pub(crate) fn is_unmistakable(octets: &[u8]) -> bool {
    Message::parse(octets).is_some_and(|message| match message.kind {
        _ if message.channel < 0x08 => false,
        DATA_REQUEST | DATA_INDICATION => message.layer_3().is_some(),
        _ => true,
    })
}
