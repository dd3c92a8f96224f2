//! A message that did not get through has one cause, over all its legs.

use serde_json::{Value, json};

use super::judge;
use super::messages::*;

const PHONE: &str = "imsi=001010000000001";
/// The routing query for the recipient of [`SUBMIT`].
fn query_for_recipient() -> String {
    query("").replace(MSISDN, "91447700091042")
}

/// An RP-DATA in a CP-DATA, with the CP-ACK for it.
fn request(time: f64, tpdu: &str) -> String {
    let length = tpdu.len() / 2;
    let (rpdu, [there, back]) = match tpdu {
        SUBMIT => (
            format!("00010007{CENTRE}{length:02x}{tpdu}"),
            ["up", "down"],
        ),
        _ => (
            format!("010107{CENTRE}00{length:02x}{tpdu}"),
            ["down", "up"],
        ),
    };
    format!(
        "{time} {there} 0901{:02x}{rpdu} {PHONE}\n+0.1 {back} 8904 {PHONE}",
        rpdu.len() / 2
    )
}

fn submitted() -> String {
    ask(0.0, "msc>smsc", MO, &mo_v3(), &[&result(1)])
}

#[track_caller]
fn only_message(lines: &[String]) -> Value {
    let run = judge(lines);
    let [message] = &run.records("message")[..] else {
        panic!("{}", run.stdout)
    };
    message.clone()
}

/// The outcome, the cause, its frame and the role of its node.
fn cause(message: &Value) -> String {
    let text = |key: &str| message[key].as_str().unwrap_or("-");
    let role = text("cause_node").split(' ').next().unwrap();
    format!(
        "{} {} {} {role}",
        text("outcome"),
        text("cause"),
        message["cause_frame"]
    )
}

#[test]
fn a_refusal_in_the_core_is_the_cause_and_the_rp_error_its_effect() {
    let message = only_message(&[
        request(0.0, SUBMIT),
        ask(
            0.2,
            "msc>smsc",
            MO,
            &mo_v3(),
            &[&error(1, 32, "30030a0104")],
        ),
        format!("0.4 down 8901040501012a {PHONE}\nup 0904 {PHONE}"),
    ]);
    assert_eq!(cause(&message), "rejected map-sc-Congestion 4 SMSC");
    assert!(
        message["effects"][0]
            .as_str()
            .unwrap()
            .contains("RP cause 42"),
        "{message}"
    );
}

#[test]
fn a_refusal_by_the_phone_is_the_cause_and_the_map_error_its_effect() {
    let message = only_message(&[
        line(0.0, "smsc>msc", begin(1, MT, &[&mt(44, IMSI, "")])),
        request(1.0, DELIVER),
        format!("1.5 up 89010404010116 {PHONE}\ndown 0904 {PHONE}"),
        line(2.0, "msc>smsc", end(1, MT, &[&memory_full()])),
    ]);
    assert_eq!(cause(&message), "rejected rp-22 4 phone");
    assert_eq!(message["recipient_imsi"], "001010000000001");
}

#[test]
fn silence_in_the_core_is_the_cause_unless_the_radio_side_broke_off_first() {
    let ended_at = |time: u32| {
        cause(&only_message(&[
            request(0.0, SUBMIT),
            line(0.2, "msc>smsc", begin(1, MO, &[&mo_v3()])),
            format!("{time} down 891011 {PHONE}\n30 end"),
        ]))
    };
    assert_eq!(ended_at(15), "failed no-answer 3 SMSC");
    assert_eq!(ended_at(1), "failed cp-17 4 network");
}

#[test]
fn the_effect_of_a_broken_rule_does_not_name_it_again() {
    let wrong = request(0.0, DELIVER).replacen(PHONE, &format!("{PHONE} sapi=0 domain=cs"), 1);
    let (sent, _) = wrong.split_once('\n').unwrap();
    let message = only_message(&[format!("{sent}\n9 down release {PHONE}\n99 end")]);
    assert_eq!(message["cause"], "cp-wrong-sapi");
    let effect = message["effects"][0].as_str().unwrap();
    assert!(effect.ends_with("no answer from the phone"), "{effect}");
}

#[test]
fn a_broken_rule_is_the_cause_of_the_silence_after_it() {
    let first = request(0.0, DELIVER).lines().next().unwrap().to_owned();
    let message = only_message(&[first + " sapi=0", silence()]);
    assert_eq!(cause(&message), "failed cp-wrong-sapi 1 network");
}

#[test]
fn a_general_cause_is_given_as_said_and_an_odd_recipient_beside_it() {
    let submit = |time: u32, mr: u8| {
        format!(
            "{time} up rp 00{mr:02x}0007{CENTRE}0c01{mr:02x}05815505f1000002c834\n+1 down rp 05{mr:02x}0126"
        )
    };
    let lines = [submit(0, 1), submit(30, 2)];
    let message = only_message(&lines);
    assert_eq!(cause(&message), "rejected rp-38 2 network");
    assert!(message["reason"].as_str().unwrap().contains("saying that"));
    assert!(
        message["hints"][0]
            .as_str()
            .unwrap()
            .contains("only 5 digits")
    );
    assert_eq!(message["effects"], json!(["it was tried 2 times"]));
    assert_eq!(judge(&lines).alarms(), [""; 0]);
}

#[test]
fn a_message_that_is_routed_and_then_kept_was_never_forwarded() {
    let routed = ask(
        1.0,
        "smsc>hlr",
        GATEWAY,
        &query_for_recipient(),
        &[&route(OTHER_IMSI, "")],
    );
    let until =
        |rest: &str| judge(&[submitted(), routed.clone(), rest.to_owned()]).records("message");
    let kept = &until("100 end")[0];
    assert_eq!(cause(kept), "failed not-forwarded 4 SMSC");
    assert_eq!(kept["recipient_imsi"], "001010000000002");
    // The trace is too short, may have missed the delivery, or has one that could be it.
    let other = ask(2.0, "smsc>msc", MT, &mt(44, OTHER_IMSI, ""), &[&result(1)]);
    for rest in ["10 end", "2 gap\n100 end", &format!("{other}\n100 end")] {
        assert!(
            until(rest)
                .iter()
                .all(|message| message["outcome"] == "acked"),
            "{rest}"
        );
    }
    assert_eq!(only_message(&[submitted(), silence()])["outcome"], "acked");
}

#[test]
fn a_request_that_is_passed_over_while_later_ones_are_answered_has_failed() {
    let ignored = line(
        0.0,
        "msc>smsc",
        begin(7, MO, &[&mo_v3().replace("c834", "c835")]),
    );
    let later = ask(20.0, "msc>smsc", MO, &mo_v3(), &[&result(1)]);
    let first = |lines: &[&str]| {
        let messages = judge(&[lines.join("\n")]).records("message");
        cause(
            messages
                .iter()
                .find(|message| message["transfers"][0] == 1)
                .unwrap(),
        )
    };
    assert_eq!(
        first(&[&ignored, &later, "120 end"]),
        "failed no-answer 1 SMSC"
    );
    assert_eq!(
        first(&[&ignored, &later, "30 end"]),
        "incomplete end-not-seen 1 -"
    );
    assert_eq!(first(&[&ignored, "120 end"]), "incomplete end-not-seen 1 -");
}

#[test]
fn a_failed_routing_query_stands_for_a_message_until_a_delivery_follows() {
    let refused = |time| ask(time, "smsc>hlr", GATEWAY, &query(""), &[&error(1, 21, "")]);
    let message = only_message(&[refused(0.0), refused(10.0)]);
    assert_eq!(cause(&message), "rejected map-facilityNotSupported 2 HLR");
    assert_eq!(
        (&message["to"], &message["transfers"]),
        (&json!("447700900123"), &json!([1, 2]))
    );
    let message = only_message(&[
        refused(0.0),
        ask(60.0, "smsc>hlr", GATEWAY, &query(""), &[&route(IMSI, "")]),
        ask(61.0, "smsc>msc", MT, &mt(44, IMSI, ""), &[&result(1)]),
    ]);
    assert_eq!(
        (&message["outcome"], &message["transfers"]),
        (&json!("acked"), &json!([1, 2, 3]))
    );
}

#[test]
fn a_routing_answer_after_the_timer_is_the_cause() {
    let message = only_message(&[
        line(0.0, "smsc>hlr", begin(1, GATEWAY, &[&query("")])),
        line(40.0, "hlr>smsc", end(1, GATEWAY, &[&route(IMSI, "")])),
        silence(),
    ]);
    assert_eq!(cause(&message), "failed late-answer 2 HLR");
}

fn remarks(message: &Value) -> Vec<&str> {
    let all = message["remarks"].as_array().into_iter().flatten();
    all.map(|remark| remark["name"].as_str().unwrap()).collect()
}

#[test]
fn a_refused_answer_and_the_second_delivery_belong_to_one_message() {
    let delivery = |time: u32, status: u16| {
        format!(
            "{time} down rp 01{time:02x}07{CENTRE}0015{DELIVER} call-id=a{time}\nsip-status 200 call-id=a{time}\n\
             up rp 02{time:02x} call-id=b{time} in-reply-to=a{time}\nsip-status {status} call-id=b{time}"
        )
    };
    let message = only_message(&[delivery(1, 488), delivery(200, 202)]);
    assert_eq!(message["outcome"], "acked");
    assert_eq!(remarks(&message), ["answer-refused", "duplicate"]);
}

#[test]
fn a_text_that_the_core_delivers_twice_is_remarked() {
    let routed = ask(0.0, "smsc>hlr", GATEWAY, &query(""), &[&route(IMSI, "")]);
    let delivery = |time| ask(time, "smsc>msc", MT, &mt(44, IMSI, ""), &[&result(1)]);
    let messages = judge(&[routed, delivery(1.0), delivery(50.0)]).records("message");
    assert_eq!(
        messages.iter().map(remarks).collect::<Vec<_>>(),
        [vec![], vec!["duplicate"]]
    );
}

#[test]
fn a_success_that_never_reaches_the_sender_is_remarked() {
    let message = only_message(&[
        request(0.0, SUBMIT),
        ask(0.2, "msc>smsc", MO, &mo_v3(), &[&result(1)]),
        silence(),
    ]);
    assert_eq!(
        (&message["outcome"], remarks(&message)),
        (&json!("acked"), vec!["answer-lost"])
    );
}

#[test]
fn an_answer_without_its_request_and_an_rp_smma_are_no_messages() {
    let run = judge(&[
        line(0.0, "msc>smsc", end(9, MT, &[&memory_full()])),
        "1 down rp 0307\n2 up rp 0601\ndown rp 0301".to_owned(),
    ]);
    assert!(run.records("transfer").len() >= 2, "{}", run.stdout);
    assert_eq!(run.records("message"), [Value::Null; 0]);
}

#[test]
fn a_number_comes_from_another_leg_or_from_the_flag() {
    let delivery = format!("{}\n11 up 89010404010116 {PHONE}\n", request(10.0, DELIVER));
    let found = |trace: &str, flags: &[&str]| {
        let args = [
            &[
                "list",
                "--json",
                "--number",
                "+447700900123",
                "--outcome",
                "rejected",
                "-",
            ],
            flags,
        ]
        .concat();
        crate::support::smstrace_with(&args, trace)
            .json_lines()
            .len()
    };
    assert_eq!(found(&delivery, &[]), 0);
    assert_eq!(
        found(
            &delivery,
            &["--subscriber", "001010000000001=+44 7700 900123"]
        ),
        1
    );
    assert_eq!(found(&format!("{}\n{delivery}", submitted()), &[]), 1);
}

#[test]
fn an_accepted_message_to_a_registered_phone_must_be_delivered() {
    const RECIPIENT: &str = "imsi=001010000000002 msisdn=447700900124";
    let after = |registration: &str, rest: &str| {
        let accepted = format!(
            "{}\n2 down 8901020301 {PHONE}\nup 0904 {PHONE}",
            request(1.0, SUBMIT)
        );
        cause(&only_message(&[format!(
            "{registration}\n{accepted}\n{rest}\n100 end"
        )]))
    };
    let registered = format!("0 accept attach {RECIPIENT}");
    assert_eq!(after(&registered, ""), "failed not-forwarded 4 network");
    assert_eq!(after("", ""), "acked - null -");
    let paged = format!("3 ask paging {RECIPIENT}");
    assert_eq!(after("", &paged), "failed paging-unanswered 6 phone");
    let answered = format!("{paged}\naccept paging {RECIPIENT}");
    assert_eq!(after(&registered, &answered), "failed not-reached 6 phone");
}

#[test]
fn a_paging_that_fails_for_a_message_is_no_attempt_of_its_own() {
    let paged = |time: f64| format!("{time} ask paging {PHONE}\nrefuse paging cause=6 {PHONE}");
    let asked = line(0.0, "smsc>msc", begin(1, MT, &[&mt(44, IMSI, "")]));
    let refused = line(2.0, "msc>smsc", end(1, MT, &[&absent(0)]));
    let run = judge(&[asked, paged(0.1), refused, paged(50.0)]);
    let [message] = &run.records("message")[..] else {
        panic!("{}", run.stdout)
    };
    assert_eq!(cause(message), "rejected paging-refused 3 phone");
    let attempts = run.records("attempt");
    let frames = Vec::from_iter(attempts.iter().map(|attempt| &attempt["frames"]));
    assert_eq!(frames, [&json!([5, 6])]);

    let recipient = "imsi=001010000000002 msisdn=447700900124";
    let run = judge(&[submitted(), format!("3 ask paging {recipient}\n100 end")]);
    assert_eq!(run.records("message")[0]["cause"], "paging-unanswered");
    assert!(run.records("attempt").is_empty(), "{}", run.stdout);
}

#[test]
fn a_delivery_that_is_stamped_anew_for_its_next_try_is_the_same_message() {
    let second = DELIVER.replace("621051900300", "621051900310");
    let message = only_message(&[
        request(0.0, DELIVER),
        format!("1 up 89010404010116 {PHONE}\ndown 0904 {PHONE}\nrelease"),
        request(60.0, &second),
        format!("61 up 8901020201 {PHONE}\ndown 0904 {PHONE}"),
    ]);
    assert_eq!(
        (&message["outcome"], remarks(&message)),
        (&json!("acked"), vec!["retried"])
    );
}

#[test]
fn a_long_message_that_lacks_a_part_is_incomplete() {
    let first_of_two = "440c9144770009104200046210519003000007050003010201aa";
    let message = only_message(&[
        request(0.0, first_of_two),
        format!("1 up 8901020201 {PHONE}\ndown 0904 {PHONE}"),
    ]);
    assert_eq!(cause(&message), "incomplete parts-missing 1 -");
}
