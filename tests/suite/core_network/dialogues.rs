//! One dialogue at a time: what is legal but odd, and what the capture may hide.

use super::messages::*;
use super::{assert_legal, assert_verdict, judge, severity_of};
use crate::support::smstrace;

#[test]
fn each_example_raises_its_rule_and_no_other_alarm() {
    let rules: Vec<_> = smstrace::Rule::all()
        .filter(|rule| rule.name().starts_with("map-"))
        .collect();
    assert_eq!(rules.len(), 37);
    for rule in rules {
        let path = format!(
            "{}/src/rules/examples/{rule}.txt",
            env!("CARGO_MANIFEST_DIR")
        );
        let run = smstrace(&["check", "--json", &path]);
        assert!(
            severity_of(&run, rule.name()).is_some(),
            "{rule}: {}",
            run.stdout
        );
        assert!(
            run.alarms().iter().all(|alarm| alarm == rule.name()),
            "{rule}: {}",
            run.stdout
        );
    }
}

#[test]
fn a_handshake_belongs_to_the_transfer_that_follows_it() {
    for (context, request) in [(MO, mo_v3()), (NONE, mo(""))] {
        let lines = [
            line(0.0, "msc>smsc", begin(1, context, &[])),
            line(0.1, "smsc>msc", go_on(1, 1, context, &[])),
            line(0.2, "msc>smsc", go_on(1, 1, NONE, &[&request])),
            line(0.3, "smsc>msc", end(1, NONE, &[&result(1)])),
            silence(),
        ];
        let run = assert_legal(&lines, &["mo acked"]);
        assert_eq!(run.records("transfer")[0]["text"], "Hi");
    }
}

#[test]
fn operation_46_goes_either_way_below_version_3() {
    let lines = [
        ask(0.0, "msc>smsc", NONE, &mo(""), &[&result(1)]),
        ask(
            1.0,
            "smsc>msc",
            NONE,
            &mt(46, IMSI, ""),
            &[&error(1, 32, "0a0101")],
        ),
        ask(
            2.0,
            "smsc>msc",
            (25, 2),
            &mt(46, IMSI, ""),
            &[&error(1, 27, "")],
        ),
        silence(),
    ];
    assert_legal(&lines, &["mo acked", "mt rejected", "mt rejected"]);
}

#[test]
fn operations_without_an_answer_are_not_waited_for() {
    let present = tlv(0xa1, &["020101020130", &tlv(4, &[IMSI])]);
    let lines = [
        ask(
            0.0,
            "smsc>hlr",
            GATEWAY,
            &query(""),
            &[&inform(0x40, ""), &absent(1)],
        ),
        line(1.0, "smsc>hlr", begin(2, GATEWAY, &[&query("")])),
        line(1.1, "hlr>smsc", go_on(7, 2, GATEWAY, &[&absent(1)])),
        line(1.2, "hlr>smsc", end(2, NONE, &[&inform(0x40, "")])),
        line(2.0, "msc>hlr", begin(3, NONE, &[&present])),
        line(2.1, "hlr>smsc", begin(4, NONE, &[&alert(49, CENTRE, "")])),
        silence(),
    ];
    assert_legal(
        &lines,
        &[
            "routing rejected",
            "routing rejected",
            "ready incomplete",
            "alert incomplete",
        ],
    );
}

fn two_messages(second_id: u8) -> Vec<String> {
    vec![
        line(0.0, "smsc>msc", begin(1, MT, &[&mt(44, IMSI, MORE)])),
        line(1.0, "msc>smsc", go_on(9, 1, MT, &[&result(1)])),
        line(1.1, "smsc>msc", go_on(1, 9, NONE, &[&next_mt(second_id)])),
        line(2.0, "msc>smsc", end(1, NONE, &[&result(second_id)])),
        silence(),
    ]
}

#[test]
fn later_messages_of_a_dialogue_keep_its_subscriber() {
    for second_id in [1, 2] {
        let run = assert_legal(&two_messages(second_id), &["mt acked", "mt acked"]);
        assert_eq!(run.records("transfer")[1]["imsi"], "001010000000001");
    }
}

#[test]
fn a_late_start_and_an_early_end_blame_nobody() {
    let lines = two_messages(2);
    assert_legal(&lines[1..], &["mt acked", "mt acked"]);
    assert_legal(&lines[2..], &["mt acked"]);
    assert_legal(&lines[..3], &["mt acked", "mt incomplete"]);
}

#[test]
fn a_reply_that_must_have_been_missed_stops_the_deadlines() {
    let mut lines = two_messages(2);
    lines.remove(1);
    assert_legal(&lines, &["mt incomplete", "mt acked"]);
}

#[test]
fn a_gap_stops_the_deadlines() {
    let request = line(0.0, "smsc>hlr", begin(1, GATEWAY, &[&query("")]));
    assert_verdict(
        &judge(&[request.clone(), silence()]),
        &["routing failed"],
        &["map-no-answer"],
    );
    assert_legal(
        &[request, "1 gap".into(), silence()],
        &["routing incomplete"],
    );
}

#[test]
fn an_answer_just_before_its_request_is_paired_with_it() {
    let lines = [
        line(0.0, "smsc>msc", end(1, MO, &[&result(1)])),
        line(0.01, "msc>smsc", begin(1, MO, &[&mo_v3()])),
        silence(),
    ];
    assert_legal(&lines, &["mo acked"]);
}

#[test]
fn unknown_fields_and_operations_pass() {
    let extended = mo(&["3004a0023000", &tlv(4, &[IMSI]), "9f2801aa", "be00"].concat());
    let lines = [
        line(
            0.0,
            "msc>smsc",
            begin(1, MO, &[&extended, &invoke(5, 99, &[])]),
        ),
        line(
            0.1,
            "smsc>msc",
            end(1, MO, &["a406020105810101", &result(1)]),
        ),
        ask(1.0, "msc>smsc", (21, 2), &mo("3000"), &[&result(1)]),
    ];
    assert_legal(&lines, &["mo acked", "mo acked"]);
}

#[test]
fn other_services_with_the_same_codes_are_no_sms() {
    let lines = [
        line(
            0.0,
            "msc>smsc",
            begin(1, (50, 2), &[&invoke(1, 0, &["800101"])]),
        ),
        line(
            0.1,
            "smsc>msc",
            go_on(
                2,
                1,
                (50, 2),
                &[&invoke(1, 46, &["a000"]), &invoke(2, 45, &["a0030a0100"])],
            ),
        ),
        line(
            0.2,
            "msc>smsc",
            end(2, NONE, &[&invoke(2, 64, &["800102"]), &error(1, 6, "")]),
        ),
        ask(
            1.0,
            "msc>hlr",
            (1, 3),
            &invoke(1, 2, &[&tlv(4, &[IMSI])]),
            &[&error(1, 1, "")],
        ),
    ];
    let run = judge(&lines);
    assert_eq!(run.status, 3, "{}", run.stdout);
    assert!(
        run.stderr.contains("MAP") && run.stderr.contains("CAMEL"),
        "{}",
        run.stderr
    );
}

#[test]
fn nodes_may_choose_the_same_transaction_id() {
    let lines = [
        line(0.0, "msc>smsc", begin(1, MO, &[&mo_v3()])),
        line(0.1, "smsc>msc2", begin(1, MT, &[&mt(44, IMSI, "")])),
        line(0.2, "msc2>smsc", begin(1, MO, &[&mo_v3()])),
        line(0.3, "smsc>msc2", end(1, MO, &[&error(1, 34, "")])),
        line(0.4, "smsc>msc", end(1, MO, &[&result(1)])),
        line(0.5, "msc2>smsc", end(1, MT, &[&result(1)])),
    ];
    assert_legal(&lines, &["mo acked", "mt acked", "mo rejected"]);
}

#[test]
fn a_fallback_over_two_versions_is_one_transfer() {
    let lines = [
        line(0.0, "smsc>msc", begin(1, MT, &[])),
        line(0.1, "msc>smsc", refuse(1, (25, 2))),
        line(0.2, "smsc>msc", begin(2, (25, 2), &[&mt(46, IMSI, "")])),
        line(0.3, "msc>smsc", "67064901024a0103".into()),
        ask(0.4, "smsc>msc", NONE, &mt(46, IMSI, ""), &[&result(1)]),
        silence(),
    ];
    let run = assert_legal(&lines, &["mt acked"]);
    assert_eq!(severity_of(&run, "map-failed"), None);
    let run = assert_legal(&lines[..2], &["mt failed"]);
    assert!(
        run.stdout
            .contains("does not support the application context")
    );
}

#[test]
fn a_reject_fails_the_transfer_and_names_the_problem() {
    let run = assert_legal(
        &[ask(0.0, "msc>smsc", MO, &mo_v3(), &["a406020101810102"])],
        &["mo failed"],
    );
    assert!(
        run.stdout
            .contains("rejected mo-ForwardSM without carrying it out: mistypedParameter")
    );
}

#[test]
fn lateness_is_a_note_until_the_timer_must_have_run_out() {
    let after = |seconds, extra| {
        let request = line(0.0, "smsc>msc", begin(1, MT, &[&mt(44, IMSI, extra)]));
        judge(&[
            request,
            line(seconds, "msc>smsc", end(1, MT, &[&result(1)])),
        ])
    };
    let late = |seconds, extra| severity_of(&after(seconds, extra), "map-late-answer");
    assert_eq!(late(59.0, ""), None);
    assert_eq!(late(90.0, "").unwrap(), "note");
    assert_eq!(late(90.0, "020178"), None);
    assert_verdict(&after(40.0, "02011e"), &["mt acked"], &["map-late-answer"]);
    assert_verdict(
        &after(200.0, "02011e"),
        &["mt failed"],
        &["map-no-answer", "map-late-answer"],
    );
}

#[test]
fn the_other_absence_error_is_only_a_warning() {
    let run = judge(&[ask(
        0.0,
        "smsc>msc",
        MT,
        &mt(44, IMSI, ""),
        &[&error(1, 27, "")],
    )]);
    assert_eq!(
        severity_of(&run, "map-error-not-allowed").unwrap(),
        "warning"
    );
}

#[test]
fn a_cut_message_is_one_finding() {
    let whole = begin(1, MO, &[&mo_v3()]);
    let run = judge(&[
        line(0.0, "msc>smsc", whole[..whole.len() - 30].into()),
        silence(),
    ]);
    assert_verdict(&run, &["mo incomplete"], &["map-malformed"]);
}

#[test]
fn the_tpdu_is_judged_too() {
    let request = invoke(
        1,
        44,
        &[
            &tlv(0x80, &[IMSI]),
            &tlv(0x84, &[CENTRE]),
            &tlv(4, &[SUBMIT]),
        ],
    );
    let run = judge(&[ask(0.0, "smsc>msc", MT, &request, &[&result(1)])]);
    assert_verdict(&run, &["mt acked"], &["tp-wrong-type"]);
}

#[test]
fn shuffled_and_damaged_dialogues_all_come_to_an_end() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/src/rules/examples");
    let mut pool = Vec::new();
    for rule in smstrace::Rule::all().filter(|rule| rule.name().starts_with("map-")) {
        for text in std::fs::read_to_string(format!("{folder}/{rule}.txt"))
            .unwrap()
            .lines()
        {
            if let [_, nodes, "map", message] = text.split_whitespace().collect::<Vec<_>>()[..] {
                pool.push((nodes.to_owned(), hex::decode(message).unwrap()));
            }
        }
    }
    let (mut random, mut time) = (fastrand::Rng::with_seed(1), 0.0);
    let lines: Vec<String> = (0..3000)
        .map(|_| {
            let (nodes, mut message) = pool[random.usize(..pool.len())].clone();
            if random.u8(..4) == 0 {
                let at = random.usize(1..message.len());
                message[at] = random.u8(..);
            }
            time += [0.0, 0.5, 0.5, 1.0, 40.0][random.usize(..5)];
            line(time, &nodes, hex::encode(message))
        })
        .collect();
    let transfers = judge(&lines).records("transfer");
    let last_id = transfers
        .iter()
        .filter_map(|transfer| transfer["id"].as_u64())
        .max();
    assert_eq!(last_id, Some(transfers.len() as u64));
    for transfer in transfers {
        assert_eq!(
            transfer["outcome"] == "acked",
            transfer["reason"].is_null(),
            "{transfer}"
        );
    }
}

#[test]
fn a_refused_dialogue_names_the_context_that_is_offered() {
    let reason = |offered| {
        let run = judge(&[
            line(0.0, "smsc>hlr", begin(1, GATEWAY, &[&query("")])),
            line(0.1, "hlr>smsc", refuse(1, offered)),
        ]);
        run.records("transfer")[0]["reason"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    assert!(reason((20, 2)).ends_with("it offers shortMsgGatewayContext-v2"));
    assert!(reason(GATEWAY).contains("the same version that it refused"));
}

#[test]
fn a_refused_location_update_explains_an_absent_subscriber() {
    const LOCATION_UPDATE: Context = (1, 3);
    let update = invoke(
        1,
        2,
        &[&tlv(4, &[IMSI]), &tlv(0x81, &[MSC]), &tlv(4, &[MSC])],
    );
    let run = judge(&[
        ask(
            0.0,
            "msc>hlr",
            LOCATION_UPDATE,
            &update,
            &[&error(1, 8, "")],
        ),
        ask(9.0, "smsc>msc", MT, &mt(44, IMSI, ""), &[&absent(1)]),
    ]);
    let reason = &run.records("transfer")[0]["reason"];
    assert!(
        reason
            .as_str()
            .unwrap()
            .contains("updateLocation with error 8 (roamingNotAllowed)"),
        "{reason}"
    );
}
