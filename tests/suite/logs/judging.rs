//! What the machine makes of a dialogue.

use super::{DELIVER, SUBMIT, verdict};
use crate::support::{check, smstrace, smstrace_with};

const TEXT_SEND: &str = "AT+CMGF=1\nOK\nAT+CMGS=\"+447700900456\"\n";
const LISTED: &str = "\"REC READ\",\"+447700900456\",,\"25/01/02,03:04:05+04\"";

fn send() -> String {
    format!("AT+CMGS=15\n> {SUBMIT}\n")
}

#[track_caller]
fn assert_verdicts(cases: &[(String, &str)]) {
    for (log, expected) in cases {
        assert_eq!(verdict(log), *expected, "{log}");
    }
}

#[test]
fn a_send_is_paired_with_its_result() {
    let send = send();
    assert_verdicts(&[
        (format!("{send}AT\n+CMGS: 4\nOK\nOK\n"), "mo acked Hi"),
        (
            format!("{send}AT+CSQ\n+CMS ERROR: 332\n"),
            "mo rejected Hi; at-send-refused",
        ),
        (
            format!("{send}+CMTI: \"SM\",1\n^RSSI: 9\n+CMGS: 4\nOK\n"),
            "mo acked Hi",
        ),
        (
            format!("{}.\n+CMS ERROR: 41\nerror: +CMS ERROR: 41\n", send.trim()),
            "mo rejected Hi; at-send-refused",
        ),
        (
            format!("AT+CMGS=15\n>\nwriting\n{SUBMIT}\n+CMGS: 4\n"),
            "mo acked Hi",
        ),
        ("> Hi\n+CMS ERROR: 500\n".into(), "at-command-refused"),
        (format!("{send}OK\n"), "mo failed Hi; at-no-result"),
        (
            format!("{send}{send}+CMGS: 4\n"),
            "mo failed Hi; mo acked Hi; at-no-result",
        ),
        (
            format!("1.0 AT+CMGS=15\n1.1 > {SUBMIT}\n"),
            "mo incomplete Hi",
        ),
        (
            format!("AT+CMGW=15\n> {SUBMIT}\n+CMGW: 2\nOK\nAT+CMSS=2\n+CMSS: 9\nOK\n"),
            "mo acked Hi",
        ),
        (
            format!(
                "AT+CMGS=15\n> {}\n{}\n+CMGS: 1\n",
                &SUBMIT[..20],
                &SUBMIT[20..]
            ),
            "mo acked Hi",
        ),
        (
            format!("{TEXT_SEND}> OK\n> and more\n+CMGS: 1\nOK\n"),
            "mo acked OK\nand more",
        ),
        (
            format!("{TEXT_SEND}> Level: OK\nSent!\n+CMGS: 1\nOK\n"),
            "mo acked Level: OK",
        ),
    ]);
}

#[test]
fn a_mistake_of_the_host_is_named_with_its_cure() {
    let ucs2 = "AT+CSCS=\"UCS2\"\nOK\n";
    for (log, rule, words) in [
        (
            send().replace("=15", "=16"),
            "at-wrong-length",
            "must not be counted",
        ),
        (
            send().replace("=15", "=30"),
            "at-wrong-length",
            "not hex digits",
        ),
        (
            send().replace("> 00", "> "),
            "at-service-centre",
            "00 in front",
        ),
        (
            format!("AT+CSCA?\n+CSCA: \"\",129\nOK\n{}", send()),
            "at-service-centre",
            "none stored",
        ),
        (send().replace("C834", "C83"), "at-bad-pdu", "odd number"),
        (send().replace("02C834", "09C834"), "tp-malformed", "tp.udl"),
        (
            format!("AT+CMGF=1\nOK\n{}", send()),
            "at-wrong-mode",
            "AT+CMGF=0",
        ),
        (
            "AT+CMGS=15\n> Good morning\n".into(),
            "at-wrong-mode",
            "a text follows",
        ),
        (
            format!("{ucs2}{TEXT_SEND}> Hi\n"),
            "at-bad-text",
            "UCS-2 hex",
        ),
        (
            format!("{TEXT_SEND}> {}\n", "long ".repeat(60)),
            "at-bad-text",
            "too long",
        ),
    ] {
        let run = check(format!("{log}+CMS ERROR: 304\n"));
        assert_eq!(run.alarms(), [rule], "{log}");
        let finding = &run.records("finding")[0];
        assert_eq!(finding["blame"], "host");
        assert!(finding.to_string().contains(words), "{finding}");
        assert_eq!(run.records("transfer")[0]["cms_error"], 304);
        assert_eq!(run.records("message")[0]["cause"], rule);
    }
}

#[test]
fn what_the_modem_accepts_is_no_alarm() {
    let edited = send().replace("=15", "=18");
    let masked = send().replace("094065", "XXXXXX");
    assert_verdicts(&[
        (format!("{edited}+CMGS: 1\nOK\n"), "mo acked Hi"),
        (format!("{masked}+CMGS: 1\nOK\n"), "mo acked Hi"),
    ]);
}

#[test]
fn an_error_has_its_meaning_and_its_source() {
    for (result, words, blame) in [
        (
            "+CMS ERROR: 8",
            "operator determined barring",
            Some("network"),
        ),
        (
            "+CMS ERROR: 195",
            "invalid SME address",
            Some("service-centre"),
        ),
        ("+CMS ERROR: Network timeout", "332", None),
        ("+CME ERROR: 30", "no network service", None),
        ("ERROR", "AT+CMEE=1", None),
    ] {
        let finding = &check(format!("{}{result}\n", send())).records("finding")[0];
        assert!(
            finding["message"].as_str().unwrap().contains(words),
            "{finding}"
        );
        assert_eq!(finding["blame"].as_str(), blame);
    }
    let explained = smstrace(&["explain", "cms-error", "330"]).ok();
    assert!(explained.contains("SMSC address unknown") && explained.contains("AT+CSCA"));
}

#[test]
fn a_delivery_needs_an_acknowledgement_only_in_service_1() {
    let (cmt, service) = (
        format!("+CMT: ,21\n{DELIVER}\n"),
        "AT+CSMS=1\n+CSMS: 1,1,1\nOK\n",
    );
    assert_verdicts(&[
        (format!("{cmt}AT\nOK\n"), "mt acked Hi"),
        (format!("{service}{cmt}AT+CNMA\nOK\n"), "mt acked Hi"),
        (format!("{service}{cmt}"), "mt incomplete Hi"),
        (
            format!("{service}{cmt}{cmt}AT+CNMA\nOK\n"),
            "mt failed Hi; mt acked Hi; at-ack-missing",
        ),
        (
            format!("{service}{cmt}AT+CNMA\n+CMS ERROR: 340\n"),
            "mt failed Hi; at-ack-late",
        ),
        (format!("AT+CSMS=1\nERROR\n{cmt}AT\nOK\n"), "mt acked Hi"),
    ]);
}

#[test]
fn stored_messages_count_once_and_may_say_anything() {
    let list =
        format!("AT+CMGL=\"ALL\"\n+CMGL: 1,{LISTED}\nOK\n+CMGL: 2,{LISTED}\ntwo\nlines\n\nOK\n");
    assert_verdicts(&[
        (
            format!("<-- '<CR><LF>+CMGR: {LISTED}<CR><LF>Pump is OK<CR><LF><CR><LF>OK<CR><LF>'"),
            "mt acked Pump is OK",
        ),
        (
            format!("<- +CMGR: {LISTED} Pump stopped OK"),
            "mt acked Pump stopped",
        ),
        (list.repeat(3), "mt acked OK; mt acked two\nlines"),
        (
            format!("AT+CMGR=1\n+CMGR: {LISTED}\n04110430043B\n\nOK\n"),
            "mt acked Бал",
        ),
        (
            format!("AT+CMGR=1\n+CMGR: {LISTED}\n12345678\n\nOK\n"),
            "mt acked 12345678",
        ),
        (
            format!("AT+CMGR=1\n+CMGR: 0,,21\n{DELIVER}\nOK\n"),
            "mt acked Hi",
        ),
    ]);
}

#[test]
fn a_status_report_is_paired_by_the_reference_that_the_modem_chose() {
    let times = "\"25/01/02,03:04:05+00\",\"25/01/02,04:04:05+00\"";
    let pdu = format!(
        "{}+CMGS: 9\nOK\n+CDS: 25\n0006090C91447700094065521020304050005210204040500046\n",
        send().replace("> 0001", "> 0021")
    );
    let text =
        format!("{TEXT_SEND}> Hi\n+CMGS: 9\nOK\n+CDS: 6,9,\"+447700900456\",145,{times},70\n");
    for log in [pdu, text] {
        let messages = check(&log).records("message");
        assert_eq!(messages.len(), 1, "{log}");
        assert_eq!(messages[0]["tp_status"], 70);
        assert!(
            smstrace_with(&["check", "-"], &log)
                .stdout
                .contains("expired")
        );
    }
}

#[test]
fn the_state_of_the_modem_counts_when_it_lasts_or_a_send_fails() {
    let (send, full) = (
        send(),
        "AT+CPMS?\n+CPMS: \"SM\",5,5,\"SM\",5,5,\"SM\",5,5\nOK\n",
    );
    let start =
        "AT+CPIN?\n+CME ERROR: 14\n+CPIN: READY\n+CREG: 2\n+CREG: 3\n+CREG: 1,\"00A1\",\"0B02\"\n";
    let probes = "AT+CMGS=?\nOK\nAT+CNMI=2,2\nERROR\nAT+CNMI=2,1\nOK\nAT+CMGR=1\n+CMS ERROR: 321\n";
    assert_verdicts(&[
        (
            format!("{start}{probes}{send}+CMGS: 1\nOK\n"),
            "mo acked Hi",
        ),
        (format!("{start}{probes}"), ""),
        (
            format!("+CREG: 0,2\n{send}+CMS ERROR: 500\n"),
            "mo rejected Hi; at-not-registered",
        ),
        (
            format!("+CREG: 0,3\n+CEREG: 0,1\n{send}+CMGS: 1\nOK\n+CREG: 0,3\n"),
            "mo acked Hi",
        ),
        (
            "AT+CPIN?\n+CME ERROR: SIM not inserted\n".into(),
            "at-sim-not-ready",
        ),
        (full.into(), "at-storage-full"),
        (format!("{full}AT+CMGD=1,4\nOK\n"), ""),
    ]);
}

#[test]
fn list_flow_and_redaction_work_on_the_sample() {
    let sample = "testdata/modem.log";
    assert_eq!(
        smstrace(&["list", "--csv", sample]).stdout.lines().count(),
        1 + 4
    );
    let flow = smstrace(&["flow", sample]).stdout;
    assert!(
        flow.contains("modem") && flow.contains("+CMS ERROR (304)"),
        "{flow}"
    );
    for command in ["check", "list", "flow"] {
        let run = smstrace(&[command, "--redact", sample]);
        assert!(
            !run.stdout.contains("900456") && !run.stdout.contains("Valve"),
            "{}",
            run.stdout
        );
    }
}
