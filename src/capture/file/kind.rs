//! What a file is, by its first octets.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Pcap,
    Pcapng,
    Gzip,
    Zstd,
    Text,
    /// What it seems to be, and what to do with it.
    Other(&'static str),
}

/// Enough to tell any kind.
pub(super) const HEAD: usize = 264;

macro_rules! convert {
    ($what:literal) => {
        concat!(
            $what,
            ": convert it with `editcap -F pcapng FILE out.pcapng`"
        )
    };
}

#[rustfmt::skip]
const FOREIGN: &[(&[u8], &str)] = &[
    (b"snoop\0\0\0", convert!("a snoop capture")),
    (b"GMBU", convert!("a Network Monitor capture")),
    (b"XCP\0", convert!("a Sniffer capture")),
    (b"TRSNIFF", convert!("a Sniffer capture")),
    (b"\x7fver", convert!("an OmniPeek capture")),
    (b"\0\0\x02\0\x12\x05\0\x10", convert!("a Tektronix K12 capture")),
    (b"btsnoop\0", "a Bluetooth log, which holds no SMS signalling"),
    (b"PK\x03\x04", "a zip archive: unpack the capture from it"),
    (b"7z\xbc\xaf", "a 7-Zip archive: unpack the capture from it"),
    (b"Rar!\x1a", "a RAR archive: unpack the capture from it"),
    (b"\xfd7zXZ\0", "compressed with xz: pipe it through `xz -dc`, and name `-` as the input"),
    (b"BZh", "compressed with bzip2: pipe it through `bzip2 -dc`, and name `-` as the input"),
    (b"\x04\x22\x4d\x18", "compressed with LZ4: pipe it through `lz4 -dc`, and name `-` as the input"),
    (b"%PDF-", "a PDF document"),
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"\x7fELF", "a program"),
    (b"SQLite format 3", "an SQLite database"),
    (b"\xd0\xcf\x11\xe0", "an office document"),
    (b"\r\n\r\r\n", "a pcapng file whose line ends were converted: copy it again in binary mode"),
    (b"\n\r\r\r\n", "a pcapng file whose line ends were converted: copy it again in binary mode"),
    (b"\xff\xfe\n\0\r\0\r\0\n\0", "a pcapng file that was saved as text: write it with -w, not with `>`"),
];

impl Kind {
    pub fn of(head: &[u8]) -> Self {
        match head {
            [0xa1, 0xb2, 0xc3, 0xd4, ..]
            | [0xd4, 0xc3, 0xb2, 0xa1, ..]
            | [0xa1, 0xb2, 0x3c, 0x4d, ..]
            | [0x4d, 0x3c, 0xb2, 0xa1, ..]
            | [0xa1, 0xb2, 0xcd, 0x34, ..]
            | [0x34, 0xcd, 0xb2, 0xa1, ..] => Self::Pcap,
            [0x0a, 0x0d, 0x0d, 0x0a, ..] => Self::Pcapng,
            [0x1f, 0x8b, ..] => Self::Gzip,
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Self::Zstd,
            [0xd4] | [0xd4, 0xc3] | [0xd4, 0xc3, 0xb2] | [0x0a, 0x0d, 0x0d] => {
                Self::Other("a capture that is cut short at offset 0, inside its file header")
            }
            _ => Self::of_other(head),
        }
    }

    fn of_other(head: &[u8]) -> Self {
        if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| head.starts_with(magic)) {
            return Self::Other(what);
        }
        if head.get(257..262) == Some(b"ustar") {
            return Self::Other("a tar archive: unpack the capture from it");
        }
        if is_text(head) {
            return Self::Text;
        }
        Self::Other(match head.iter().all(|&octet| octet == 0) {
            true => "a file that starts with nothing but zeros, as one does after a crash",
            false => concat!(
                "binary data that is neither pcap nor pcapng: if Wireshark opens it, save it there ",
                "as pcapng; a modem's own log needs SCAT or QCSuper first"
            ),
        })
    }
}

/// Whether more octets are worth waiting for. A live script must not wait for its second line.
pub(super) fn is_undecided(head: &[u8]) -> bool {
    head.len() < HEAD
        && match Kind::of(head) {
            Kind::Text => head.len() <= 4 || !head.contains(&b'\n'),
            kind => matches!(kind, Kind::Other(_)),
        }
}

fn is_text(head: &[u8]) -> bool {
    let is_printable = |octet: &u8| matches!(octet, 0x09..=0x0d | 0x1a | 0x1b | 0x20..);
    // Readers of text ignore NUL, which UTF-16 is full of. A serial log may have some noise, too.
    let printable = head.iter().filter(|octet| is_printable(octet)).count();
    let ascii = head
        .iter()
        .filter(|octet| is_printable(octet) && octet.is_ascii())
        .count();
    let nuls = head.iter().filter(|&&octet| octet == 0).count();
    matches!(head, [0xff, 0xfe, ..] | [0xfe, 0xff, ..])
        || printable == head.len()
        || (ascii + nuls.min(ascii)) * 10 >= head.len() * 9
}

/// Whether a file that starts so is text, and not a capture, an archive or other data.
pub(crate) fn holds_text(head: &[u8]) -> bool {
    Kind::of(&head[..head.len().min(HEAD)]) == Kind::Text
}

/// Whether the first four octets of an input are those of a capture, compressed or not.
pub(crate) fn is_capture(head: &[u8]) -> bool {
    matches!(
        Kind::of(head),
        Kind::Pcap | Kind::Pcapng | Kind::Gzip | Kind::Zstd
    )
}
