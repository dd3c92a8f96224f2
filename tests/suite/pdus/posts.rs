//! What people post in place of a plain PDU: text without a TPDU, a SIM's forms, other protocols.

use crate::support::{Run, smstrace, smstrace_with};

/// From +447700900456, "Hi there".
const DELIVER: &str = "040c9144770009406500005210203040500008c834888e2ecbcb";
const CENTRE: &str = "0791447700090010";

fn decode(paste: &str) -> Run {
    smstrace_with(&["decode", "-e", "layer,wrapper,tp.text"], paste)
}

fn ucs2(text: &str) -> String {
    text.encode_utf16()
        .map(|unit| format!("{unit:04X}"))
        .collect()
}

#[test]
fn a_pdu_is_taken_out_of_the_forms_of_a_sim() {
    let envelope = format!("d120020283810b1a{DELIVER}");
    let padded = |status| format!("{status}{CENTRE}{DELIVER:f<334}");
    for (paste, found) in [
        (envelope.clone(), "tpdu\tan ENVELOPE for a SIM"),
        (
            format!("AT+CSIM=78,\"80c2000022{envelope}\""),
            "tpdu\tan ENVELOPE for a SIM",
        ),
        (
            "d0208103011300820281838b1501000c91447700094065000008c834888e2ecbcb9000".into(),
            "tpdu\ta SIM's SEND SHORT MESSAGE",
        ),
        (padded("01"), "at\ta SIM record"),
        (padded("03")[..80].into(), "at\ta SIM record"),
        (
            format!("+CRSM: 144,0,\"{}\"", padded("00")),
            "at\ta freed SIM record",
        ),
    ] {
        assert_eq!(
            decode(&paste).ok(),
            format!("{found}\tHi there\n"),
            "{paste}"
        );
    }
}

#[test]
fn a_pdu_is_found_in_what_programs_print() {
    let octets = hex::decode(format!("{CENTRE}{DELIVER}")).unwrap();
    let each = |show: fn((usize, &u8)) -> String| octets.iter().enumerate().map(show).collect();
    let pastes: [String; 4] = [
        each(|(at, octet)| format!("pdu[{at}] = {octet:#04x};\n")),
        each(|(at, octet)| format!("[{at}] = '{octet} ' ")),
        each(|(_, &octet)| format!("{:x} ", i32::from(octet as i8))),
        format!(
            "0x0022\n{CENTRE} - centre\n{} - head\n{} - rest",
            &DELIVER[..18],
            &DELIVER[18..]
        ),
    ];
    for paste in pastes {
        assert_eq!(decode(&paste).ok(), "at\t\tHi there\n", "{paste}");
    }
}

#[test]
fn text_without_a_tpdu_is_shown() {
    let header = "+CMGR: \"REC READ\",\"+447700900456\",,\"25/01/02,03:04:05+00\"";
    for (paste, shown) in [
        (ucs2("Добрый день"), "ucs2\t\tДобрый день"),
        (
            format!("{header}\n{}\nOK", ucs2("Γεια σου")),
            "ucs2\ttext mode\tΓεια σου",
        ),
        (
            format!("{header}\nSeven 7\n\nOK"),
            "gsm7\ttext mode\tSeven 7",
        ),
        (format!("{header}\n0904\n\nOK"), "gsm7\ttext mode\t0904"),
        (
            "+CUSD: 0,\"C834888E2ECBCB\",15".into(),
            "gsm7\t+CUSD\tHi there",
        ),
        (
            format!("+CUSD: 1,\"{}\",72", ucs2("余额")),
            "ucs2\t+CUSD\t余额",
        ),
        (
            "+CUSD: 0,\"Balance: 12.50, OK\",15".into(),
            "gsm7\t+CUSD\tBalance: 12.50, OK",
        ),
        (
            "+CUSD: 1,\"1 Top up\r\n2 Help\",15\r\n".into(),
            "gsm7\t+CUSD\t1 Top up\\n2 Help",
        ),
    ] {
        assert_eq!(decode(&paste).ok(), format!("{shown}\n"), "{paste}");
    }
}

#[test]
fn a_broadcast_page_is_found_with_or_without_its_header() {
    let page = format!(
        "400111120111c834888e2ecbcb{}",
        &"8d46a3d168341a".repeat(11)[..150]
    );
    for paste in [page.clone(), format!("+CBM: 88\n{page}\n")] {
        let shown = smstrace_with(&["decode", "-e", "cbs.id,cbs.text"], paste).ok();
        assert_eq!(shown, "4370\tHi there\n");
    }
}

#[test]
fn other_octets_are_named_and_not_shown() {
    for (hex, name) in [
        ("0000021002020300000108050003100010", "3GPP2"),
        ("0100030100000008", "M3UA"),
        ("090003050702420602420803010203", "SCCP"),
        ("476f6f64206d6f726e696e67", "ASCII"),
        ("c7f79b0c6abfe5eeb4fb0c", "--layer gsm7"),
        ("0417020a9c5e31f0774ad2086b13c9e5", "no layer makes sense"),
    ] {
        let run = smstrace(&["decode", hex]);
        assert!(
            run.status == 2 && run.stdout.is_empty(),
            "{hex}: {}",
            run.stdout
        );
        assert!(run.stderr.contains(name), "{}", run.stderr);
    }
}

#[test]
fn map_is_taken_out_of_sccp_and_m3ua() {
    let sccp = "09000305070242060242080b670949040000000a4a0101";
    let m3ua = format!("010001010000003002100027000000010000000203020000{sccp}00");
    for (paste, wrapper) in [(sccp.to_owned(), "SCCP"), (m3ua, "SIGTRAN")] {
        assert_eq!(decode(&paste).stdout, format!("map\t{wrapper}\t\n"));
    }
}

#[test]
fn masked_digits_keep_their_place() {
    for (masked, shown) in [
        (
            DELIVER.replace("094065", "09XXXX"),
            "44770090****\tHi there\n",
        ),
        (
            DELIVER.replace("2ecbcb", "******"),
            "447700900456\tHi t****\n",
        ),
    ] {
        let run = smstrace_with(&["decode", "-e", "tp.oa,tp.text"], masked);
        assert_eq!(run.stdout, shown);
        assert!(
            run.stderr.contains("masked, and show as *"),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_refusal_in_the_dialogue_is_not_passed_over() {
    let run = decode("AT+CMGS=15\n> 0001000C91447700094065000002C834\n+CMS ERROR: 21\n");
    assert!(
        run.stderr.contains("short message transfer rejected"),
        "{}",
        run.stderr
    );
}

#[test]
fn hex_and_files_need_no_subcommand() {
    assert_eq!(smstrace(&[DELIVER, "-e", "tp.text"]).ok(), "Hi there\n");
    let capture = "testdata/failed-sms.pcap";
    assert_eq!(
        smstrace(&["--json", capture]).stdout,
        smstrace(&["check", "--json", capture]).stdout
    );
    assert!(smstrace(&["chek", capture]).stderr.contains("'check'"));
    let tips = smstrace(&["-r", capture, "-Y", "gsm_sms", "-T", "fields"]).stderr;
    assert!(
        ["no flag", "--number", "-e FIELD"]
            .iter()
            .all(|tip| tips.contains(tip)),
        "{tips}"
    );
}
