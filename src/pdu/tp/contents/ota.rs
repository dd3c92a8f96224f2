//! The headers of a SIM's command and response packets (TS 31.115 4, ETSI TS 102 225 5).

use std::borrow::Cow;

use nom::Parser;
use nom::combinator::{peek, rest, verify};

use crate::pdu::combinator::{
    Parse, Parsed, big_endian, expect, hex, inspect, number, octets, remainder,
};
use crate::pdu::field::{Field, Value, fields, nth_word};
use crate::pdu::observer::Shared;

const COMMAND: &str = "TS 102 225 5.1";
const RESPONSE: &str = "TS 102 225 5.2";
/// What CHL and RHL count, but for the checksum.
const COMMAND_HEADER: u8 = 13;
const RESPONSE_HEADER: u8 = 10;
const CHECKS: [&str; 4] = [
    "none",
    "redundancy check",
    "cryptographic checksum",
    "digital signature",
];
const STATUSES: [&str; 13] = [
    "PoR OK",
    "RC/CC/DS failed: the checksum is wrong, most often because of the wrong key",
    "CNTR low: the card has seen this counter",
    "CNTR high: the counter is too far ahead",
    "CNTR blocked: the card's counter is at its maximum",
    "ciphering error",
    "unidentified security error",
    "insufficient memory",
    "more time is needed",
    "TAR unknown: no such application",
    "insufficient security level",
    "the response data follows in an SMS-SUBMIT",
    "the response data follows by USSD",
];

const fn bits(path: &'static str, label: &'static str, mask: u8) -> Field {
    Field::number(path, label)
        .mask(mask)
        .clause("TS 102 225 5.1.1")
        .personal()
}

fields! {
    LAYER = Field::object("ota", "SIM secured packet").clause("TS 31.115 4").personal();
    TYPE = Field::string("ota.type", "Packet").clause("TS 31.115 4.2, 4.4").personal();
    LENGTH = Field::row("ota", "Length of the packet").personal();
    HEADER_LENGTH = Field::row("ota", "Length of its header").personal();
    SPI = Field::hex("ota.spi", "SPI").clause("TS 102 225 5.1.1").personal();
    INTEGRITY = bits("ota.integrity", "Integrity", 0x03).meaning(|check| nth_word(&CHECKS, check));
    CIPHERED = bits("ota.ciphered", "Ciphering", 0x04).meaning(|bit| nth_word(&["none", "ciphered"], bit));
    COUNTING = bits("ota.counting", "Counter", 0x18)
        .meaning(|mode| nth_word(&["none", "not checked", "must be higher", "must be one higher"], mode));
    RECEIPT = bits("ota.por", "Proof of receipt", 0x03)
        .meaning(|when| nth_word(&["none", "always", "only on error"], when));
    RECEIPT_INTEGRITY = bits("ota.por_integrity", "Its integrity", 0x0c).meaning(|check| nth_word(&CHECKS, check));
    RECEIPT_CIPHERED = bits("ota.por_ciphered", "Its ciphering", 0x10).meaning(|bit| nth_word(&["none", "ciphered"], bit));
    RECEIPT_WAY = bits("ota.por_submit", "It comes in", 0x20)
        .meaning(|bit| nth_word(&["an SMS-DELIVER-REPORT", "an SMS-SUBMIT"], bit));
    KIC = Field::number("ota.kic", "KIc").meaning(|kic| key_words(kic, "AES in CBC mode")).explained_by(&KIC_NAME)
        .clause("TS 102 225 5.1.2").personal();
    KIC_NAME = Field::string("ota.kic_name", "KIc in words").clause("TS 102 225 5.1.2").personal();
    KID = Field::number("ota.kid", "KID").meaning(|kid| key_words(kid, "AES CMAC")).explained_by(&KID_NAME)
        .clause("TS 102 225 5.1.3.1").personal();
    KID_FOR_CHECK = Field::number("ota.kid", "KID").meaning(redundancy_words).explained_by(&KID_NAME)
        .clause("TS 102 225 5.1.3.2").personal();
    KID_NAME = Field::string("ota.kid_name", "KID in words").clause("TS 102 225 5.1.3").personal();
    TAR = Field::hex("ota.tar", "TAR").clause(COMMAND).personal();
    COUNTER = Field::number("ota.counter", "CNTR").clause("TS 102 225 5.1.4").personal();
    PADDING = Field::number("ota.padding", "PCNTR").clause(COMMAND).personal();
    STATUS = Field::number("ota.status", "Status").meaning(|status| nth_word(&STATUSES, status))
        .explained_by(&STATUS_NAME).clause(RESPONSE).personal();
    STATUS_NAME = Field::string("ota.status_name", "The status in words").clause(RESPONSE).personal();
    CHECKSUM = Field::hex("ota.checksum", "RC, CC or DS").clause(COMMAND).personal();
    DATA = Field::hex("ota.data", "Secured data").clause(COMMAND).personal();
    CIPHERTEXT = Field::hex("ota.ciphertext", "Ciphered from CNTR on").clause(COMMAND).personal();
}

/// 5.1.2, 5.1.3.1
fn key_words(octet: i64, aes: &str) -> Cow<'static, str> {
    let algorithm = match (octet & 3, octet >> 2 & 3) {
        (0, _) => "algorithm known to both ends",
        (1, 0) => "DES in CBC mode",
        (1, 1) => "triple DES with two keys",
        (1, 2) => "triple DES with three keys",
        (1, _) => "DES in ECB mode",
        (2, 0) => aes,
        (2, _) => "reserved",
        _ => "proprietary algorithm",
    };
    format!("{algorithm}, key set {}", octet >> 4).into()
}

/// 5.1.3.2
fn redundancy_words(octet: i64) -> Cow<'static, str> {
    let words = match (octet & 3, octet >> 2 & 3) {
        (0, _) => "algorithm known to both ends",
        (1, 0) => "CRC 16",
        (1, 1) => "CRC 32",
        (3, _) => "proprietary algorithm",
        _ => "reserved",
    };
    words.into()
}

/// 5.1. The length is held against the data only if that is whole.
pub(super) fn command<'a>(to: impl Shared<'a>, is_whole: bool) -> impl Parse<'a, ()> {
    packet(to, "command", is_whole, move |input| {
        let (input, (checksum, first)) =
            (checksum_size(to, COMMAND_HEADER), spi(to)).parse(input)?;
        let kid = if INTEGRITY.extract(first) == 1 {
            &KID_FOR_CHECK
        } else {
            &KID
        };
        let (input, _) = (number(to, &KIC), number(to, kid), hex(to, &TAR, 3)).parse(input)?;
        if CIPHERED.is_set(first) {
            return remainder(to, &CIPHERTEXT).map(drop).parse(input);
        }
        (
            counter(to),
            number(to, &PADDING),
            hex(to, &CHECKSUM, checksum),
            remainder(to, &DATA),
        )
            .map(drop)
            .parse(input)
    })
}

/// 5.2
pub(super) fn response<'a>(to: impl Shared<'a>, is_whole: bool) -> impl Parse<'a, ()> {
    packet(to, "response", is_whole, move |input| {
        let (input, (checksum, _)) =
            (checksum_size(to, RESPONSE_HEADER), hex(to, &TAR, 3)).parse(input)?;
        if seems_ciphered(input, is_whole) {
            return remainder(to, &CIPHERTEXT).map(drop).parse(input);
        }
        (
            counter(to),
            number(to, &PADDING),
            number(to, &STATUS),
            hex(to, &CHECKSUM, checksum),
            remainder(to, &DATA),
        )
            .map(drop)
            .parse(input)
    })
}

/// Only the command says whether its response is ciphered. One in the clear has no padding and a
/// known status, and one in cipher is whole blocks of eight octets.
fn seems_ciphered(from_counter: &[u8], is_whole: bool) -> bool {
    let is_clear = matches!(from_counter, &[_, _, _, _, _, 0, status, ..] if usize::from(status) < STATUSES.len());
    !is_clear && (!is_whole || from_counter.len().is_multiple_of(8))
}

/// TS 31.115 4.2, 4.4: the length, and the rest. A wrong length is told after the rest is shown.
fn packet<'a>(
    mut to: impl Shared<'a>,
    kind: &'static str,
    is_whole: bool,
    contents: impl Fn(&'a [u8]) -> Parsed<'a, ()>,
) -> impl Parse<'a, ()> {
    move |input: &'a [u8]| {
        to.field(&TYPE, &input[..0], Value::Word(kind));
        let (input, (length, left)) = (big_endian(to, &LENGTH, 2), peek(rest)).parse(input)?;
        let (input, ()) = contents(input)?;
        let fits = |_: &[u8]| !is_whole || left.len() == length as usize;
        let mut end = expect(&LENGTH, "is not that of the data", verify(rest, fits)).map(drop);
        end.parse(input)
    }
}

/// CHL or RHL, less the fields that every header has.
fn checksum_size<'a>(to: impl Shared<'a>, fixed: u8) -> impl Parse<'a, usize> {
    let size = number(to, &HEADER_LENGTH).map_opt(move |length| length.checked_sub(fixed));
    expect(&HEADER_LENGTH, "is less than its fields take", size).map(usize::from)
}

/// 5.1.1. It gives the first octet, which says how the command is secured.
fn spi<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, u8> {
    let both = inspect(octets(&SPI, 2), move |at, _| {
        to.open(&SPI, at, Value::Octets(at));
        to.all_bits(&[&INTEGRITY, &CIPHERED, &COUNTING], &at[0]);
        to.all_bits(
            &[
                &RECEIPT,
                &RECEIPT_INTEGRITY,
                &RECEIPT_CIPHERED,
                &RECEIPT_WAY,
            ],
            &at[1],
        );
        to.close(&SPI);
    });
    both.map(|octets: &[u8]| octets[0])
}

/// 5.1.4
fn counter<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, ()> {
    octets(&COUNTER, 5).map(move |at: &'a [u8]| {
        let count = at
            .iter()
            .fold(0, |count, &octet| count << 8 | i64::from(octet));
        to.field(&COUNTER, at, Value::Number(count));
    })
}
