//! Receipts and their submits.

use super::*;

const ASKING: Short = Short {
    registered: 1,
    ..HELLO
};

#[test]
fn a_receipt_finds_its_submit_in_any_form_of_the_id() {
    for (given, named, note) in [
        ("ff", "ff", ""),
        ("ff", "0000000255", "decimal for hex"),
        ("255", "FF", "hex for decimal"),
        ("00AB", "ab", "padding or case"),
    ] {
        let run = Chart::default()
            .submitted(ASKING, given)
            .receipt(PHONE, &format!("id:{named} stat:EXPIRED err:027"))
            .check();
        assert_quiet(&run);
        assert_messages(&run, &[("rejected", 2)]);
        assert_eq!(run.records("message")[0]["cause"], "receipt-expired");
        let said = said(&run, "smpp-receipt-note");
        assert!(
            said.contains(note) && said.is_empty() == note.is_empty(),
            "{said}"
        );
    }
}

#[test]
fn the_addresses_settle_which_submit_an_id_means() {
    for (first, second, named) in [("10", "16", "16"), ("same", "same", "same")] {
        let chart = Chart::default()
            .submitted(
                Short {
                    to: OTHER_PHONE,
                    ..ASKING
                },
                second,
            )
            .submitted(ASKING, first);
        let run = chart
            .receipt(PHONE, &format!("id:{named} stat:UNDELIV"))
            .check();
        assert_messages(&run, &[("acked", 1), ("rejected", 2)]);
    }
}

#[test]
fn a_receipt_may_overtake_the_answer() {
    let run = Chart::default()
        .application(ASKING.pdu(SUBMIT, 1))
        .receipt(PHONE, "id:a stat:DELIVRD")
        .accept(1, "a")
        .check();
    assert!(said(&run, "smpp-receipt-note").contains("before the answer in frame 4"));
    assert_messages(&run, &[("acked", 2)]);
}

#[test]
fn only_a_final_receipt_decides() {
    let notified = Chart::default()
        .submitted(ASKING, "a")
        .receipt(PHONE, "id:a stat:ENROUTE");
    assert_messages(&notified.check(), &[("acked", 2)]);
    assert_messages(
        &notified
            .line("+300 handover")
            .receipt(PHONE, "id:a stat:REJECTD")
            .check(),
        &[("rejected", 3)],
    );
}

#[test]
fn a_receipt_for_an_older_message_to_the_same_phone_is_only_a_note() {
    let run = Chart::default()
        .submitted(ASKING, "a")
        .receipt(PHONE, "id:b submit date:2312010907 stat:EXPIRED")
        .check();
    assert_quiet(&run);
    assert_messages(&run, &[("acked", 1)]);
}

#[test]
fn receipted_message_id_marks_a_receipt_only_if_it_names_a_submit() {
    let named = Short {
        from: PHONE,
        to: "Shop",
        tlvs: b"\0\x1e\0\x02a\0",
        ..HELLO
    };
    assert_quiet(&Chart::default().delivered(named, 0).check());
    assert_eq!(
        Chart::default()
            .submitted(ASKING, "a")
            .delivered(named, 0)
            .check()
            .alarms(),
        ["smpp-receipt-not-marked"]
    );
}
