use super::{ACCESS, CARRIERS, generate, sorted, try_generate};
use crate::support::check;

const MIX: &str = "--transfers 150 --subscribers 12 --concurrent 5 --failures 20% --seed 3";

#[test]
fn the_same_arguments_give_the_same_file() {
    for carrier in CARRIERS {
        let write = |seed| {
            generate(&format!(
                "--transfers 20 --seed {seed} --other-traffic 50% --carrier {carrier}"
            ))
        };
        let first = write(1);
        assert!(first == write(1) && first != write(2), "{carrier}");
    }
}

#[test]
fn every_carrier_shows_the_same_transfers_and_no_fault() {
    let script = check(generate(&format!("{MIX} --carrier script")));
    let texts = sorted(&script, "text");
    assert_eq!(texts.len(), 150);
    assert!(texts.iter().any(|text| text.contains(['你', 'п'])));
    assert!(
        script
            .records("message")
            .iter()
            .any(|message| message["transfers"].as_array().unwrap().len() > 1)
    );
    let rejected = sorted(&script, "outcome")
        .iter()
        .filter(|outcome| *outcome == "rejected")
        .count();
    assert!((15..45).contains(&rejected), "{rejected}");

    for carrier in CARRIERS {
        let run = check(generate(&format!("{MIX} --carrier {carrier}")));
        assert_eq!((run.status, run.alarms()), (0, vec![]), "{carrier}");
        assert_eq!(sorted(&run, "carrier"), [carrier; 150]);
        for key in ["text", "kind", "outcome", "imsi"] {
            assert_eq!(
                sorted(&run, key),
                sorted(&script, key),
                "{key} on {carrier}"
            );
        }
    }
}

#[test]
fn both_legs_of_each_message_are_joined() {
    for carriers in ["a,map", "sgs,diameter", "sip,map", "iu,gsup", "script,map"] {
        let run = check(generate(&format!("{MIX} --carrier {carriers}")));
        assert_eq!(
            (run.alarms(), run.records("transfer").len()),
            (vec![], 300),
            "{carriers}"
        );
        for message in run.records("message") {
            assert_eq!(
                message["transfers"].as_array().unwrap().len() % 2,
                0,
                "{carriers}: {message}"
            );
        }
    }
}

#[test]
fn all_subscribers_can_be_busy_at_once() {
    let script = generate("--transfers 5000 --subscribers 2000 --concurrent 2000 --carrier script");
    let script = String::from_utf8(script).unwrap();
    let before_any_answer = script.lines().take_while(|line| !line.contains(" 8901"));
    let requests = before_any_answer.filter(|line| line.contains(" 0901"));
    assert_eq!(requests.count(), 2000);
}

#[test]
fn connections_that_are_never_released_are_no_fault() {
    for carrier in ACCESS {
        let run = check(generate(&format!(
            "--transfers 30 --subscribers 3 --no-release --carrier {carrier}"
        )));
        assert_eq!(
            (run.status, sorted(&run, "outcome")),
            (0, vec!["acked".to_owned(); 30]),
            "{carrier}"
        );
    }
}

#[test]
fn other_traffic_fills_its_share_and_changes_no_verdict() {
    let [plain, filled] = ["0", "90%"]
        .map(|share| check(generate(&format!("--transfers 20 --other-traffic {share}"))));
    let frames = |run: &crate::support::Run| run.records("summary")[0]["frames"].as_f64().unwrap();
    assert!((9.5..11.0).contains(&(frames(&filled) / frames(&plain))));
    assert_eq!(
        (filled.status, sorted(&filled, "text")),
        (0, sorted(&plain, "text"))
    );
    assert_eq!(
        filled.records("summary")[0]["unreadable"],
        serde_json::json!({})
    );
}

#[test]
fn wrong_usage_names_the_cure() {
    for (arguments, cure) in [
        ("--transfers 5 --failures 5", "such as 5%"),
        ("--transfers 5 --concurrent 200", "add --subscribers 200"),
        ("--transfers 5 --carrier a,s1", "cannot be written together"),
        ("--rule rp-eror", "rp-error"),
        ("--carrier a", "--transfers"),
    ] {
        let run = try_generate(arguments);
        assert!(
            run.status == 2 && run.stderr.contains(cure) && run.octets.is_empty(),
            "{run:?}"
        );
    }
}
