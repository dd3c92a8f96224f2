//! The forms in which people paste a PDU.

use super::{CP_DATA, RP_DATA, SUBMIT, encode};
use crate::support::{Run, smstrace, smstrace_with};

fn paste(input: impl AsRef<[u8]>) -> Run {
    smstrace_with(&["decode", "-e", "hex"], input)
}

fn each(octets: &[u8], between: &str, show: impl Fn(u8) -> String) -> String {
    octets
        .iter()
        .map(|&octet| show(octet))
        .collect::<Vec<_>>()
        .join(between)
}

fn spaced(octets: &[u8], between: &str) -> String {
    each(octets, between, |octet| format!("{octet:02x}"))
}

fn rows(octets: &[u8], width: usize, row: impl Fn(usize, &[u8]) -> String) -> String {
    let rows = octets.chunks(width).enumerate();
    rows.map(|(index, octets)| row(index * width, octets) + "\n")
        .collect()
}

fn characters(octets: &[u8]) -> String {
    each(octets, "", |octet| {
        if octet.is_ascii_graphic() {
            char::from(octet)
        } else {
            '.'
        }
        .to_string()
    })
}

fn forms(hex: &str) -> Vec<Vec<u8>> {
    let octets = &hex::decode(hex).unwrap()[..];
    let words = |row: &[u8]| row.chunks(2).map(hex::encode).collect::<Vec<_>>().join(" ");
    let swapped = |row: &[u8]| {
        row.chunks(2)
            .map(|word| format!(" {:02x}{:02x}", word.get(1).unwrap_or(&0), word[0]))
            .collect::<String>()
    };
    let escapes = |row: &[u8]| each(row, "", |octet| format!("\\x{octet:02x}"));
    let texts = [
        spaced(octets, " ").to_uppercase(),
        spaced(octets, ":"),
        spaced(octets, ", "),
        spaced(octets, "\u{a0}"),
        each(octets, "", |octet| format!("0x{octet:02x}")),
        each(octets, " ", |octet| format!("{octet:x}")),
        format!("\u{feff}0x{hex}\r\n\r\n"),
        format!("Seen on 5 March\n2024-03-05\n\n```text\n{hex}  # twice\n```\n"),
        rows(octets, 10, |_, row| format!("> {}", hex::encode(row))),
        format!("<pdu>{}\n{}</pdu>", &hex[..33], &hex[33..]),
        format!("1. {hex}"),
        format!("time,pdu,result\n2024-03-05 06:07:08,{hex},ok"),
        format!(
            "\x1b[1m20240305060708123 rx len 33 {} (ok)\x1b[0m",
            spaced(octets, " ")
        ),
        format!("read '\\r\\n+CMGR: 0,,18\\r\\n{hex}\\r\\n\\r\\nOK\\r\\n'"),
        rows(octets, 16, |at, row| {
            format!("I ({at}) modem: {}", spaced(row, " "))
        }),
        rows(octets, 16, |at, row| {
            format!(
                "{:04x}   {:47}   {}",
                at + 0x30,
                spaced(row, " "),
                characters(row)
            )
        }),
        rows(octets, 16, |at, row| {
            format!("{at:08x}: {} {}", words(row), characters(row))
        }),
        rows(octets, 16, |at, row| {
            format!("\t0x{at:04x}:  {}", words(row))
        }),
        rows(octets, 16, |at, row| {
            format!("{at:07o} {}", spaced(row, " "))
        }),
        rows(octets, 16, |at, row| format!("{at:07x}{}", swapped(row)))
            + &format!("{:07x}", octets.len()),
        format!(
            "uint8_t pdu[] = {{ /* rx */\n{}}};",
            rows(octets, 8, |_, row| each(row, " ", |octet| format!(
                "{octet:#04x},"
            )))
        ),
        format!(
            "byte[] pdu = {{\n{}}};",
            rows(octets, 8, |_, row| each(row, " ", |octet| format!(
                "{},",
                octet as i8
            )))
        ),
        format!("pdu={octets:?}"),
        format!("it's here: b'{}'", octets.escape_ascii()),
        rows(octets, 16, |_, row| format!("    \"{}\"", escapes(row))),
        format!("\"{}\"", each(octets, "", |octet| format!("\\{octet:03o}"))),
    ];
    let utf16 = format!("\u{feff}{hex}\r\n")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let latin1 = [b"R\xe9ponse\r", hex.as_bytes()].concat();
    texts
        .into_iter()
        .map(String::into_bytes)
        .chain([octets.to_vec(), utf16, latin1])
        .collect()
}

#[test]
fn every_form_gives_the_same_octets() {
    // The data of the last shows as hex digits in the character column of a dump.
    let pdus = [
        CP_DATA.into(),
        RP_DATA.into(),
        SUBMIT.into(),
        encode("submit --to +447700900123 --data 6162636431323334 --as at"),
    ];
    for hex in pdus {
        for form in forms(&hex) {
            let run = paste(&form);
            assert_eq!(
                (run.status, run.stdout.trim()),
                (0, hex.as_str()),
                "{}\n{}",
                String::from_utf8_lossy(&form),
                run.stderr
            );
        }
    }
}

#[test]
fn base64_is_read_alone_wrapped_and_in_json() {
    let text = encode(&format!("cp-data {RP_DATA} --format base64"));
    for form in [
        text.clone(),
        format!("{}\n{}", &text[..28], &text[28..]),
        format!("{{\"data\":\"{text}\"}}"),
    ] {
        assert_eq!(paste(&form).ok().trim(), CP_DATA, "{form}");
    }
}

#[test]
fn a_cp_message_is_taken_out_of_its_wrapper() {
    let wrappers = [
        ("076321", "", "EPS NAS"),
        ("27aabbccdd01076321", "", "EPS NAS"),
        ("7e0067020021", "", "5GS NAS"),
        ("010321", "", "DTAP"),
        ("08010809101000000000101621", "1502aabb", "other octets"),
    ];
    for (before, after, name) in wrappers {
        let shown = smstrace(&[
            "decode",
            "-e",
            "wrapper,hex",
            &format!("{before}{CP_DATA}{after}"),
        ])
        .ok();
        assert_eq!(shown, format!("{name}\t{CP_DATA}\n"));
    }
}

#[test]
fn a_short_pdu_in_a_log_needs_a_label() {
    let log = "03-05 06:07:08 pid 1904 started\nport=5904\nDLSMS RX: 89 04\npdu=0305\n";
    assert_eq!(paste(log).ok(), "8904\n0305\n");
}

#[test]
fn a_cut_pdu_does_not_swallow_the_next() {
    let lines = format!("{}\n8904\n{}\n{CP_DATA}\n", &CP_DATA[..62], &CP_DATA[..40]);
    let run = paste(&lines);
    assert_eq!((run.status, run.stdout), (1, lines));
}

#[test]
fn text_without_a_pdu_says_why() {
    let cases = [
        (String::new(), "is empty"),
        ("Hello, world\n".into(), "no PDU in it"),
        (
            CP_DATA[..65].into(),
            "line 1: an odd number of hex digits (65)",
        ),
        (
            format!("log: {} sent", &CP_DATA[..65]),
            "odd number of hex digits",
        ),
        (
            CP_DATA.replacen("07", "O7", 1),
            "'O' at column 13 is not a hex digit",
        ),
        (
            "d41d8cd98f00b204e9800998ecf8427e".into(),
            "no layer makes sense of its 16 octets",
        ),
        ("0".repeat(70_000), "longer than 65536 characters"),
    ];
    for (text, cause) in cases {
        let run = smstrace_with(&["decode"], &text);
        assert_eq!((run.status, run.stdout.as_str()), (2, ""), "{text}");
        assert!(run.stderr.contains(cause), "{text}: {}", run.stderr);
    }
}

#[test]
fn what_looks_like_a_pdu_is_never_dropped_in_silence() {
    for line in [
        "89 0g",
        "sha d41d8cd98f00b204e9800998ecf8427e done",
        "ffffffff",
        &CP_DATA[1..],
    ] {
        let run = paste(format!("{line}\n{CP_DATA}\n"));
        assert!(
            run.stderr.contains("line 1: ") && run.stdout.contains(CP_DATA),
            "{line}: {run:?}"
        );
    }
}

#[test]
fn a_wrong_length_in_at_cmgs_is_pointed_out() {
    let run = paste(format!(
        "AT+CMGS=19\r\n> 00{SUBMIT}\x1a\r\n+CMS ERROR: 304\r\n"
    ));
    assert!(
        run.stderr.contains(
            "gives the length 19, but the TPDU after the service centre's address has 18"
        )
    );
    assert_eq!(run.ok(), format!("00{SUBMIT}\n"));
}

#[test]
fn a_pdu_is_joined_at_any_width_though_its_first_lines_are_pdus_too() {
    let modem = format!("06914477000900{SUBMIT}");
    let report = encode("rp-ack --dir up --ref 66 000604024869");
    for hex in [CP_DATA, RP_DATA, &modem, report.trim()] {
        let with_spaces = spaced(&hex::decode(hex).unwrap(), " ");
        let wraps = [2, 3, 4, 7, 8, 25].map(|width| (hex, width));
        for (text, width) in wraps.into_iter().chain([(&with_spaces[..], 13)]) {
            let wrapped = rows(text.as_bytes(), width, |_, row| {
                String::from_utf8_lossy(row).into()
            });
            assert_eq!(paste(&wrapped).ok(), format!("{hex}\n"), "{wrapped}");
        }
    }
}

#[test]
fn short_pdus_of_one_width_stay_apart() {
    let list = "0205\n0305\n8904\n";
    assert_eq!(paste(list).ok(), list);
}
