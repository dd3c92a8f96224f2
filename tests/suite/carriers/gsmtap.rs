//! Handset logs, in the forms that QCSuper and SCAT give them.

use super::ip::Trace;
use super::radio::*;

fn log(trace: &mut Trace, header: &str, message: &str) {
    let datagram = octets(&format!("{header}{message}"));
    trace
        .wait(1)
        .udp("127.0.0.1:13337", "127.0.0.1:4729", &datagram);
}

fn header(kind: u8, sub_type: u8, marked: Way) -> String {
    let flags = marked.pick("40", "00");
    format!("0204{kind:02x}00 {flags}00 0000 00000000 {sub_type:02x}000000")
}

fn eps(way: Way, cp: &str) -> String {
    format!("07 {} {}", way.pick("63", "62"), lv(cp))
}

/// The first `count` bits of `head`, then the message.
fn after_bits(head: u64, count: usize, message: &str) -> String {
    let body: String = octets(message)
        .iter()
        .map(|it| format!("{it:08b}"))
        .collect();
    let bits = format!("{head:0count$b}{body}0000000");
    let octet = |at: usize| {
        format!(
            "{:02x}",
            u8::from_str_radix(&bits[at * 8..][..8], 2).unwrap()
        )
    };
    (0..bits.len() / 8).map(octet).collect()
}

fn umts_direct_transfer(way: Way, domain: u64, message: &str) -> String {
    let tail = domain << 12 | (octets(message).len() as u64 - 1);
    match way {
        Up => after_bits(27 << 15 | tail, 21, message),
        Down => after_bits(5 << 17 | tail, 23, message),
    }
}

#[test]
fn bare_layer_3_is_read_with_and_without_the_uplink_bit() {
    for marks in [true, false] {
        let mut trace = Trace::default();
        let request = service_request(IMSI_LV);
        for (way, message) in [(Up, &request[..])].into_iter().chain(EXCHANGE) {
            log(
                &mut trace,
                &header(2, 0, if marks { way } else { Down }),
                message,
            );
        }
        let verdict = Verdict::of(&mut trace);
        verdict.assert_clean("gsmtap");
        assert_eq!(verdict.all("imsi"), [IMSI]);
    }
}

#[test]
fn what_rrc_and_layer_3_both_logged_counts_once_in_either_domain() {
    for domain in [0, 1] {
        let mut trace = Trace::default();
        for (way, cp) in EXCHANGE {
            let rrc = (
                header(12, way.pick(1, 0), Down),
                umts_direct_transfer(way, domain, cp),
            );
            let bare = (header(2, 0, Down), cp.to_owned());
            for (header, message) in way.pick([&bare, &rrc], [&rrc, &bare]) {
                log(&mut trace, header, message);
            }
        }
        Verdict::of(&mut trace).assert_clean("gsmtap");
    }
}

#[test]
fn a_made_up_lapdm_frame_is_one_more_copy() {
    let mut trace = Trace::default();
    for (way, cp) in EXCHANGE {
        let ui = format!("0103{:02x}{cp}", octets(cp).len() << 2 | 1);
        log(&mut trace, &header(1, 8, way), &ui);
        log(&mut trace, &header(2, 0, Down), cp);
    }
    Verdict::of(&mut trace).assert_clean("gsmtap");
}

#[test]
fn a_retransmission_at_one_layer_is_no_copy() {
    let mut trace = Trace::default();
    for (way, cp) in [(Up, D1)].into_iter().chain(EXCHANGE) {
        log(trace.wait(1), &header(0x12, 0, way), &eps(way, cp));
    }
    assert_eq!(Verdict::of(&mut trace).transfers[0]["retransmissions"], 1);
}

#[test]
fn a_null_ciphered_copy_of_plain_nas_counts_once() {
    let mut trace = Trace::default();
    for (way, cp) in EXCHANGE {
        let plain = eps(way, cp);
        log(
            &mut trace,
            &header(0x12, 0, Down),
            &format!("{plain} 000000000000"),
        );
        log(
            &mut trace,
            &header(0x12, 1, Down),
            &format!("27 01020304 05 {plain}"),
        );
    }
    Verdict::of(&mut trace).assert_clean("gsmtap");
}

#[test]
fn ciphered_nas_is_unreadable_only_without_a_plain_copy() {
    let (mut ciphered, mut both) = (Trace::default(), Trace::default());
    for (way, cp) in EXCHANGE {
        for trace in [&mut ciphered, &mut both] {
            log(trace, &header(0x12, 1, Down), "27 01020304 05 9c4e71b08d");
        }
        log(&mut both, &header(0x12, 0, Down), &eps(way, cp));
    }
    let unreadable =
        |trace| Verdict::of(trace).summary["unreadable"]["ciphered-nas-gsmtap"].as_u64();
    assert_eq!(unreadable(&mut ciphered), Some(4));
    assert_eq!(unreadable(&mut both), None);
}

#[test]
fn version_3_is_read_with_and_without_padding() {
    for padding in ["", "0000"] {
        let mut trace = Trace::default();
        for (way, cp) in EXCHANGE {
            let header = format!("0300 0005 0504 0000 0002 0004 00000000 fffe {padding}");
            let nas = format!("7e00 {} 02 00{}", way.pick("67", "68"), lv(cp));
            log(&mut trace, &header, &nas);
        }
        Verdict::of(&mut trace).assert_clean("gsmtap");
    }
}

#[test]
fn llc_frames_give_their_own_direction() {
    let mut trace = Trace::default();
    for (way, cp) in EXCHANGE {
        let frame = format!("{} c001 {cp} 000000", way.pick("07", "47"));
        log(&mut trace, &header(8, 0, Down), &frame);
    }
    Verdict::of(&mut trace).assert_clean("gsmtap");
}

#[test]
fn a_channel_release_ends_an_open_transfer() {
    let mut trace = Trace::default();
    for (way, message) in [(Up, D1), (Down, A1), (Down, "060d01")] {
        log(&mut trace, &header(2, 6, way), message);
    }
    Verdict::of(&mut trace).assert_failed_with("abnormal release");
}
