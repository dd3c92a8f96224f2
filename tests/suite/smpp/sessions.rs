//! Requests and answers of one session.

use super::*;
use crate::support::{smstrace, smstrace_with};

#[test]
fn answers_may_come_in_any_order_and_both_sides_may_use_one_number() {
    let run = Chart::bound(9)
        .application(HELLO.pdu(SUBMIT, 8))
        .application(
            Short {
                to: OTHER_PHONE,
                ..HELLO
            }
            .pdu(SUBMIT, 0),
        )
        .delivered(
            Short {
                from: PHONE,
                to: "80100",
                ..HELLO
            },
            0,
        )
        .centre(pdu(RESPONSE | SUBMIT, 0x401, 0, b"\0"))
        .accept(8, "a")
        .check();
    assert_quiet(&run);
    assert_messages(&run, &[("acked", 1), ("rejected", 1), ("acked", 1)]);
    assert_eq!(run.records("transfer")[1]["smpp_status"], 0x401);
}

#[test]
fn a_throttled_submit_gives_the_rate_and_is_one_message_with_its_repeat() {
    let run = Chart::bound(9)
        .application(
            Short {
                to: OTHER_PHONE,
                ..HELLO
            }
            .pdu(SUBMIT, 2),
        )
        .application(HELLO.pdu(SUBMIT, 3))
        .centre(pdu(RESPONSE | SUBMIT, 0x58, 3, b""))
        .accept(2, "a")
        .submitted(HELLO, "b")
        .check();
    assert!(
        said(&run, "smpp-refused")
            .contains("sent 2 within a second on this connection, with 2 unanswered")
    );
    assert_messages(&run, &[("acked", 1), ("acked", 2)]);
}

#[test]
fn the_same_text_after_an_answer_is_a_new_message() {
    let run = Chart::default()
        .submitted(HELLO, "a")
        .submitted(HELLO, "b")
        .check();
    assert_quiet(&run);
    assert_messages(&run, &[("acked", 1), ("acked", 1)]);
}

#[test]
fn a_lost_connection_fails_what_is_open_and_a_new_one_repeats_it() {
    let lost = Chart::bound(9)
        .application(HELLO.pdu(SUBMIT, 2))
        .line("smsc>app close");
    assert_eq!(
        lost.check().records("message")[0]["cause"],
        "smpp-closed-early"
    );
    let run = Chart(lost.0 + &Chart::bound(9).0)
        .submitted(HELLO, "a")
        .check();
    assert_eq!(run.alarms(), ["smpp-closed-early"]);
    assert_eq!(run.records("finding")[0]["blame"], "service-centre");
    assert_messages(&run, &[("acked", 2)]);
}

#[test]
fn nobody_is_blamed_for_what_the_trace_may_have_missed() {
    let open = || Chart::bound(9).application(HELLO.pdu(SUBMIT, 2));
    for chart in [
        open(),
        open().line("gap").line("90 end"),
        open().line("gap").accept(3, "a"),
        Chart::default().accept(1, "a").submitted(HELLO, "b"),
    ] {
        assert_quiet(&chart.check());
    }
}

#[test]
fn a_late_answer_is_not_also_called_unmatched() {
    let run = Chart::bound(9)
        .application(HELLO.pdu(SUBMIT, 2))
        .line("+70 handover")
        .accept(2, "a")
        .check();
    assert_eq!(run.alarms(), ["smpp-no-answer"]);
}

#[test]
fn a_generic_nack_without_a_number_refuses_the_broken_request() {
    let run = Chart::bound(9)
        .application(pdu(0x42, 0, 2, b""))
        .centre(pdu(RESPONSE, 3, 0, b""))
        .submitted(HELLO, "a")
        .check();
    assert!(said(&run, "smpp-unknown-command").contains("generic_nack in frame 4"));
}

#[test]
fn parts_join_in_any_order_and_only_with_their_own_sender() {
    let part = |from, data| Short {
        from,
        to: "80100",
        esm_class: 0x40,
        coding: 8,
        data,
        ..HELLO
    };
    let run = Chart::default()
        .delivered(part(PHONE, b"\x05\0\x03\x01\x02\x02\xde\x42"), 0)
        .delivered(part(OTHER_PHONE, b"\x05\0\x03\x01\x02\x01\0B"), 0)
        .delivered(part(PHONE, b"\x05\0\x03\x01\x02\x01\0A\xd8\x3d"), 0)
        .check();
    assert_messages(&run, &[("acked", 2), ("incomplete", 1)]);
    assert_eq!(run.records("message")[0]["text"], "A🙂");
}

#[test]
fn no_output_for_a_trace_has_the_password_and_redaction_hides_the_rest() {
    let refused =
        Chart::default()
            .application(bind(9, "zzzzzz"))
            .centre(pdu(RESPONSE | 9, 0x0e, 1, b""));
    let chart = Chart(refused.0 + &Chart::bound(9).0)
        .submitted(
            Short {
                data: b"private",
                ..HELLO
            },
            "a",
        )
        .receipt(PHONE, "id:a stat:UNDELIV text:private");
    let leaks = |arguments: &[&str], secrets: &[&str]| {
        let shown = smstrace_with(&[arguments, &["-"]].concat(), &chart.0).stdout;
        assert!(!shown.is_empty(), "{arguments:?}");
        let is_shown = |secret: &&str| {
            shown.contains(secret) || shown.replace(' ', "").contains(&hex::encode(secret))
        };
        assert_eq!(
            secrets.iter().copied().find(is_shown),
            None,
            "{arguments:?}: {shown}"
        );
    };
    for command in [
        &["decode", "--json"][..],
        &["decode", "-x"],
        &["check", "--json"],
        &["check"],
        &["list"],
        &["flow"],
    ] {
        leaks(command, &["zzzzzz"]);
    }
    for command in [&["check", "--json"][..], &["check"], &["list"], &["flow"]] {
        leaks(&[command, &["--redact"]].concat(), &[PHONE, "private"]);
    }
}

#[test]
fn synthetic_traffic_breaks_no_rule() {
    let capture = smstrace(&[
        "generate",
        "--transfers",
        "200",
        "--carrier",
        "smpp",
        "--failures",
        "0.1",
        "-o",
        "-",
    ]);
    let run = check(&capture.octets);
    assert_quiet(&run);
    let transfers = run.records("transfer");
    assert_eq!(transfers.len(), 200);
    assert!(
        transfers
            .iter()
            .any(|transfer| transfer["outcome"] == "rejected")
    );
}

#[test]
fn one_direction_may_be_ahead_of_the_other() {
    let run = Chart::bound(9)
        .accept(2, "a")
        .application(HELLO.pdu(SUBMIT, 2))
        .line("90 end")
        .check();
    assert_quiet(&run);
    assert_messages(&run, &[("acked", 1)]);
}

#[test]
fn a_submit_must_wait_for_the_answer_to_its_bind() {
    let early = Chart::default()
        .application(bind(9, "secret"))
        .application(HELLO.pdu(SUBMIT, 2));
    let run = early
        .centre(pdu(RESPONSE | 9, 0, 1, b"centre\0"))
        .accept(2, "a")
        .check();
    assert_eq!(run.alarms(), ["smpp-wrong-state"]);
}
