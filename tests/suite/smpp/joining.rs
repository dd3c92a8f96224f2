//! SMPP with the other interfaces.

use super::*;
use crate::support::smstrace;

impl Chart {
    /// `arguments` are those of `encode`, and `keys` those of a line.
    fn radio(mut self, arguments: &[&str], keys: &str, cause: Option<u8>, parts: usize) -> Self {
        let (there, back, is_down) = if arguments[0] == "deliver" {
            ("down", "up", 0)
        } else {
            ("up", "down", 1)
        };
        let wrapping = ["--as", "rp", "--smsc", "+15555550100"];
        for rpdu in smstrace(&[&["encode"], arguments, &wrapping].concat())
            .ok()
            .lines()
            .take(parts)
        {
            let answer = match cause {
                None => format!("0{}{}", 2 + is_down, &rpdu[2..4]),
                Some(cause) => format!("0{}{}01{cause:02x}", 4 + is_down, &rpdu[2..4]),
            };
            self = self
                .line(&format!("{there} rp {rpdu} {keys}"))
                .line(&format!("{back} rp {answer} {keys}"));
        }
        self
    }

    fn delivering(self, phone: &str, text: &str, cause: Option<u8>) -> Self {
        let keys = format!("msisdn={phone} imsi=001010{}", &phone[3..]);
        self.radio(
            &["deliver", "--from", "Shop", "--text", text],
            &keys,
            cause,
            if cause.is_some() { 1 } else { 9 },
        )
    }
}

#[test]
fn a_campaign_stays_one_message_for_each_recipient() {
    let run = Chart::default()
        .submitted(HELLO, "a")
        .submitted(
            Short {
                to: OTHER_PHONE,
                ..HELLO
            },
            "b",
        )
        .delivering(OTHER_PHONE, "Hello", Some(22))
        .delivering(PHONE, "Hello", None)
        .check();
    assert_messages(&run, &[("acked", 2), ("rejected", 2)]);
    let failed = run
        .records("message")
        .into_iter()
        .find(|message| message["outcome"] == "rejected")
        .unwrap();
    assert_eq!([&failed["to"], &failed["cause"]], [OTHER_PHONE, "rp-22"]);
}

#[test]
fn without_the_number_a_delivery_joins_only_where_one_recipient_is_possible() {
    let deliver = |chart: Chart| {
        chart
            .radio(
                &["deliver", "--from", "Shop", "--text", "Hello"],
                "imsi=001010000000001",
                None,
                1,
            )
            .check()
    };
    assert_messages(
        &deliver(Chart::default().submitted(HELLO, "a")),
        &[("acked", 2)],
    );
    let campaign = Chart::default().submitted(HELLO, "a").submitted(
        Short {
            to: OTHER_PHONE,
            ..HELLO
        },
        "b",
    );
    assert_messages(&deliver(campaign), &[("acked", 1); 3]);
}

#[test]
fn the_centre_may_split_and_transcode_and_stop_after_a_failed_part() {
    let text = "Café ".repeat(50);
    let latin1: Vec<u8> = text.chars().map(|c| c as u8).collect();
    for (cause, expected) in [(None, ("acked", 3)), (Some(22), ("rejected", 2))] {
        let run = Chart::default()
            .submitted(
                Short {
                    coding: 3,
                    data: &latin1,
                    ..HELLO
                },
                "a",
            )
            .delivering(PHONE, &text, cause)
            .check();
        assert_eq!(said(&run, "smpp-text-changed"), "");
        assert_messages(&run, &[expected]);
        assert_eq!(run.records("message")[0]["text"], text);
    }
}

#[test]
fn a_changed_text_shows_its_first_difference_if_only_one_submit_fits() {
    let sent = || {
        Chart::default().submitted(
            Short {
                coding: 3,
                data: b"Pay \xa35 now",
                ..HELLO
            },
            "a",
        )
    };
    let run = sent().delivering(PHONE, "Pay #5 now", None).check();
    assert!(
        said(&run, "smpp-text-changed")
            .contains("character 5: \"£5 now\" on SMPP became \"#5 now\"")
    );
    assert_messages(&run, &[("acked", 2)]);
    let unsure = sent()
        .submitted(HELLO, "b")
        .delivering(PHONE, "Pay #5 now", None)
        .check();
    assert_quiet(&unsure);
    assert_messages(&unsure, &[("acked", 1); 3]);
}

#[test]
fn a_message_keeps_the_networks_outcome_against_its_receipt() {
    for (cause, state, outcome) in [
        (Some(22), "DELIVRD", "rejected"),
        (None, "UNDELIV", "acked"),
    ] {
        let run = Chart::default()
            .submitted(HELLO, "a")
            .delivering(PHONE, "Hello", cause)
            .receipt(PHONE, &format!("id:a stat:{state}"))
            .check();
        assert_eq!(run.alarms(), ["smpp-receipt-contradicted"]);
        assert_messages(&run, &[(outcome, 3)]);
    }
}

#[test]
fn a_receipt_is_missing_only_if_it_was_asked_for_and_could_have_come() {
    let alarms = |bind, registered, end| {
        Chart::bound(bind)
            .submitted(
                Short {
                    registered,
                    ..HELLO
                },
                "a",
            )
            .delivering(PHONE, "Hello", None)
            .line(end)
            .check()
            .alarms()
    };
    assert_eq!(alarms(9, 1, "200 end"), ["smpp-receipt-missing"]);
    for (bind, registered, end) in [
        (9, 2, "200 end"),
        (2, 1, "200 end"),
        (9, 1, "100 end"),
        (9, 1, "app>smsc close\n200 end"),
    ] {
        assert!(
            alarms(bind, registered, end).is_empty(),
            "{bind} {registered} {end}"
        );
    }
}

#[test]
fn the_application_has_the_last_word_on_a_message_from_a_phone() {
    let run = Chart::default()
        .radio(
            &["submit", "--to", "80100", "--text", "STOP"],
            &format!("msisdn={PHONE}"),
            None,
            1,
        )
        .delivered(
            Short {
                from: PHONE,
                to: "80100",
                data: b"STOP",
                ..HELLO
            },
            0x65,
        )
        .check();
    assert_messages(&run, &[("rejected", 2)]);
    assert_eq!(run.records("message")[0]["cause"], "smpp-ESME_RX_P_APPN");
}

#[test]
fn an_application_that_is_silent_until_the_network_gives_up_is_the_cause() {
    let wrapping = ["--as", "cp", "--smsc", "+15555550100"];
    let submit = ["encode", "submit", "--to", "80100", "--text", "STOP"];
    let cp = smstrace(&[&submit[..], &wrapping].concat()).ok();
    let stop = Short {
        from: PHONE,
        to: "80100",
        data: b"STOP",
        ..HELLO
    };
    let cause_after = |seconds: u32| {
        let run = Chart::bound(9)
            .line(&format!("up {} msisdn={PHONE}\ndown 8904", cp.trim()))
            .centre(stop.pdu(DELIVER, 8))
            .line(&format!("+{seconds} down release\n+10 end"))
            .check();
        assert_messages(&run, &[("failed", 2)]);
        let message = run.records("message").remove(0);
        ["cause", "cause_node"].map(|key| message[key].clone())
    };
    assert_eq!(cause_after(8), ["no-answer", "application"]);
    assert_eq!(cause_after(1)[0], "released");
}
