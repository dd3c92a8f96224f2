//! HTTP/2 frames (RFC 9113 clauses 4 and 6).

pub(super) const PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
pub(super) const HEADER_LENGTH: usize = 9;

pub(super) const DATA: u8 = 0;
pub(super) const HEADERS: u8 = 1;
pub(super) const RST_STREAM: u8 = 3;
pub(super) const SETTINGS: u8 = 4;
pub(super) const PUSH_PROMISE: u8 = 5;
pub(super) const GOAWAY: u8 = 7;
pub(super) const WINDOW_UPDATE: u8 = 8;
pub(super) const CONTINUATION: u8 = 9;

pub(super) const END_STREAM: u8 = 0x01;
pub(super) const ACK: u8 = 0x01;
pub(super) const END_HEADERS: u8 = 0x04;
const PADDED: u8 = 0x08;
const PRIORITY: u8 = 0x20;

/// The default of SETTINGS_MAX_FRAME_SIZE.
pub(super) const USUAL_MAX_LENGTH: usize = 16_384;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Frame {
    pub length: usize,
    pub kind: u8,
    pub flags: u8,
    pub stream: u32,
}

impl Frame {
    pub fn parse(octets: &[u8]) -> Option<Self> {
        let &[high, middle, low, kind, flags, stream @ ..] =
            octets.first_chunk::<HEADER_LENGTH>()?;
        Some(Self {
            length: u32::from_be_bytes([0, high, middle, low]) as usize,
            kind,
            flags,
            stream: u32::from_be_bytes(stream),
        })
    }

    pub fn emit(kind: u8, flags: u8, stream: u32, payload: &[u8], out: &mut Vec<u8>) {
        out.extend(&(payload.len() as u32).to_be_bytes()[1..]);
        out.extend([kind, flags]);
        out.extend(stream.to_be_bytes());
        out.extend(payload);
    }

    pub fn has(self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    /// Whether a peer could have sent it. If not, the frame boundaries are lost.
    pub fn is_plausible(self) -> bool {
        let fits = match self.kind {
            DATA | HEADERS | PUSH_PROMISE | CONTINUATION => self.stream != 0,
            RST_STREAM | WINDOW_UPDATE => self.length == 4,
            SETTINGS => self.stream == 0 && self.length.is_multiple_of(6),
            kind => kind <= 0x10 && self.length <= USUAL_MAX_LENGTH,
        };
        fits && self.stream >> 31 == 0
    }

    /// The data or the piece of a header block in `payload`, without padding and priority.
    pub fn content(self, payload: &[u8]) -> Option<&[u8]> {
        let mut content = payload;
        if self.kind != CONTINUATION && self.has(PADDED) {
            let (&padding, rest) = payload.split_first()?;
            content = &rest[..rest.len().checked_sub(padding.into())?];
        }
        match self.kind {
            HEADERS if self.has(PRIORITY) => content.get(5..),
            PUSH_PROMISE => content.get(4..),
            _ => Some(content),
        }
    }
}

/// Whether a connection's first SETTINGS frame starts here.
pub(super) fn starts_with_settings(octets: &[u8]) -> bool {
    let is_first =
        |frame: &Frame| (frame.kind, frame.flags) == (SETTINGS, 0) && frame.is_plausible();
    Frame::parse(octets).filter(is_first).is_some_and(|frame| {
        match (frame.length, &octets[HEADER_LENGTH..]) {
            (0, rest) => rest.is_empty() || Frame::parse(rest).is_some_and(Frame::is_plausible),
            // The first identifier is a known one.
            (length, rest) => length <= 60 && matches!(rest, [0, 1..=9, ..]),
        }
    })
}

/// Whether HEADERS start here that the next frame confirms, by having their stream or the next.
pub(super) fn starts_with_headers(octets: &[u8]) -> bool {
    let is_start = |frame: &Frame| {
        frame.kind == HEADERS
            && frame.flags & !(END_STREAM | END_HEADERS | PADDED | PRIORITY) == 0
            && frame.is_plausible()
            && frame.stream % 2 == 1
            && (1..=USUAL_MAX_LENGTH).contains(&frame.length)
    };
    let confirmed = Frame::parse(octets).filter(is_start).and_then(|first| {
        let next = Frame::parse(octets.get(HEADER_LENGTH + first.length..)?)?;
        Some(match next.kind {
            DATA => next.stream == first.stream && next.flags & !(END_STREAM | PADDED) == 0,
            CONTINUATION => next.stream == first.stream && !first.has(END_HEADERS),
            _ => is_start(&next) && next.stream == first.stream + 2,
        })
    });
    confirmed == Some(true)
}
