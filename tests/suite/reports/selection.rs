//! The filters, which every command applies alike.

use super::*;

const CASES: [(&[&str], &[u64]); 19] = [
    (&[], &[1, 2, 3]),
    (&["--imsi", BOB], &[2, 3]),
    (&["--imsi", BOB, "--imsi", ALICE], &[1, 2, 3]),
    (&["--number", "+44 7700 900123"], &[1]),
    (&["--number", "07700900456"], &[3]),
    (&["--number", "example"], &[2]),
    (&["--transfer", "1,3"], &[1, 3]),
    (&["--transfer", "2-3"], &[2, 3]),
    (&["--outcome", "rejected"], &[2]),
    (&["--rule", "rp-reference-mismatch"], &[3]),
    (&["--carrier", "script", "--since", "100.6"], &[2, 3]),
    (&["--until", "150"], &[1, 2]),
    (&["--imsi", BOB, "--until", "150"], &[2]),
    (&["--kind", "mt"], &[2]),
    (&["--text", "ON MY", "--text", "lunch"], &[1, 3]),
    (&["--frame", "6"], &[2]),
    (&["--frame", "4-5,12"], &[1, 2, 3]),
    (&["--frame", "12", "--kind", "mo"], &[3]),
    (&["--imsi", ALICE, "--outcome", "rejected"], &[]),
];

fn ids(run: &Run) -> Vec<u64> {
    let transfers = run.records("transfer");
    let mut ids: Vec<_> = transfers
        .iter()
        .map(|t| t["id"].as_u64().unwrap())
        .collect();
    ids.sort_unstable();
    ids
}

#[test]
fn every_command_selects_the_same_transfers() {
    let trace = mixed();
    for (flags, expected) in CASES {
        let run = |command: &[&str]| on(&trace, &[command, flags].concat());
        let check = run(&["check", "--json"]);
        assert_eq!(ids(&check), expected, "{flags:?}");
        assert_eq!(check.records("summary")[0]["transfers"], expected.len());
        assert_eq!(check.records("message").len(), expected.len(), "{flags:?}");
        assert_eq!(check.status, i32::from(expected.contains(&3)), "{flags:?}");
        assert_eq!(
            check.alarms().len(),
            usize::from(expected.contains(&3)),
            "{flags:?}"
        );
        assert_eq!(
            run(&["list", "--json"]).json_lines(),
            check.records("transfer")
        );
        if !flags.contains(&"--frame") {
            let frames = expected.iter().flat_map(|id| 4 * id - 3..=4 * id);
            let frames: String = frames.map(|frame| format!("{frame}\n")).collect();
            assert_eq!(run(&["decode", "-e", "frame"]).ok(), frames, "{flags:?}");
        }
        let flow = run(&["flow"]).ok();
        let drawn = (1..=3).filter(|id| flow.contains(&format!("transfer {id}:")));
        assert_eq!(drawn.collect::<Vec<u64>>(), expected, "{flags:?}");
    }
}

#[test]
fn seconds_count_from_the_first_frame_of_a_capture() {
    let trace = capture(&mixed(), "a");
    let list = |flags: &[&str]| smstrace_with(&[&["list", "--json", "-"], flags].concat(), &trace);
    let second = list(&["--since", "50", "--until", "150"]);
    assert_eq!(ids(&second), [2]);
    let start = second.json_lines()[0]["start"].clone();
    assert_eq!(ids(&list(&["--since", start.as_str().unwrap()])), [2, 3]);
}

#[test]
fn a_check_of_a_subscriber_who_is_not_there_is_no_pass() {
    let run = on(&mixed(), &["check", "--imsi", "001019999999999"]);
    assert_eq!(run.status, 3);
    assert!(
        run.stderr.contains("none of its 3 transfers"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_finding_that_comes_after_its_transfer_still_selects_it() {
    let example = smstrace(&["generate", "--rule", "map-report-missing"]).octets;
    let check = |flags: &[&str]| smstrace_with(&[&["check", "-"], flags].concat(), &example);
    let run = check(&["--json", "--rule", "map-report-missing"]);
    let finding = &run.records("finding")[0];
    assert_eq!(ids(&run), [finding["transfer"].as_u64().unwrap()]);
    assert_eq!(run.records("message").len(), 1);
    assert_eq!(check(&["--outcome", "acked"]).status, 0);
    let text = check(&["--outcome", "rejected"]);
    assert!(
        text.status == 1 && text.stdout.contains("<-- here"),
        "{}",
        text.stdout
    );
}

#[test]
fn a_finding_that_comes_before_its_transfer_selects_it_and_is_drawn_once() {
    let example = smstrace(&["generate", "--rule", "smma-no-retry"]).octets;
    let denied = ["--deny", "smma-no-retry", "-"];
    let run = |args: &[&str]| smstrace_with(&[args, &denied].concat(), &example);
    assert_eq!(
        ids(&run(&["list", "--json", "--rule", "smma-no-retry"])),
        [1]
    );
    let rejected = run(&["check", "--json", "--outcome", "rejected"]);
    assert_eq!(rejected.alarms(), ["smma-no-retry"]);
    assert_eq!(run(&["flow"]).ok().matches("[smma-no-retry]").count(), 1);
}

#[test]
fn early_findings_select_their_transfers_also_when_many_wait() {
    let steps = [
        "0.0 up 0901020601",
        "0.2 down 8904",
        "0.8 down 8901040501012a",
        "1.0 up 0904",
    ];
    let for_all = |step| (0..300).map(move |phone| format!("{step} imsi=00101{phone:010}\n"));
    let script = steps.into_iter().flat_map(for_all).collect::<String>() + "90 end\n";
    let run = smstrace_with(&["list", "-", "--json", "--rule", "smma-no-retry"], &script);
    assert_eq!(ids(&run).len(), 300);
    let ladders = smstrace_with(&["flow", "-"], script).ok();
    assert_eq!(ladders.matches("[smma-no-retry]").count(), 300);
}

#[test]
fn decode_shows_one_frame_and_refuses_to_select_from_hex() {
    let one = on(
        &mixed(),
        &["decode", "--frame", "7", "-e", "frame,rp.cause"],
    );
    assert_eq!(one.ok(), "7\t22\n");
    assert_eq!(smstrace(&["decode", "--kind", "mo", "8904"]).status, 2);
}

#[test]
fn a_number_finds_its_delivery_on_every_interface() {
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/failed-sms.pcap");
    let run = smstrace(&["list", "--json", "--number", "07700900789", sample]);
    assert_eq!((ids(&run), &*run.stderr), (vec![6, 7, 8, 9, 10], ""));
}

#[test]
fn a_number_says_when_a_delivery_may_have_been_to_it() {
    let number = ["--number", "447700900777"];
    for command in ["check", "list", "decode"] {
        let run = on(&mixed(), &[&[command], &number[..]].concat());
        assert!(
            run.stderr.contains("1 message to an unknown recipient"),
            "{}",
            run.stderr
        );
    }
    let tie = format!("{BOB}=+447700900777");
    let run = on(
        &mixed(),
        &[&["list", "--json", "--subscriber", &tie], &number[..]].concat(),
    );
    assert_eq!((ids(&run), &*run.stderr), (vec![2, 3], ""));
}
