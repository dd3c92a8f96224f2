//! `stats`, held to figures that are worked out here from the records of `check --json`.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde_json::{Value, json};

use super::*;

#[derive(Default)]
struct Row {
    outcomes: Vec<String>,
    causes: BTreeMap<String, u64>,
    stopped: u64,
    times: Vec<f64>,
}

fn rows_by(key: &str, records: &Run) -> BTreeMap<String, Row> {
    let transfers = records.records("transfer");
    let transfers: HashMap<_, _> = transfers.iter().map(|t| (t["id"].clone(), t)).collect();
    let mut rows: BTreeMap<String, Row> = BTreeMap::new();
    for message in records.records("message") {
        let ids = message["transfers"].as_array().unwrap();
        let legs: Vec<_> = ids.iter().map(|id| transfers[id]).collect();
        let outcome = message["outcome"].as_str().unwrap();
        let cause = message["cause"]
            .as_str()
            .filter(|_| outcome != "incomplete");
        let (mut passed, mut stopped) = (BTreeSet::new(), BTreeSet::new());
        for leg in &legs {
            let values = match key {
                "node" => vec![leg["source"].clone(), leg["destination"].clone()],
                "cause" => vec![json!(cause)],
                "1m" => vec![json!(format!(
                    "{}00Z",
                    &message["start"].as_str().unwrap()[..17]
                ))],
                _ => {
                    let mut known = [leg].into_iter().chain(&legs).map(|leg| &leg[key]);
                    vec![
                        known
                            .find(|value| !value.is_null())
                            .cloned()
                            .unwrap_or_default(),
                    ]
                }
            };
            for value in values {
                let row = rows.entry(value.to_string()).or_default();
                row.times.extend(leg["answer_time"].as_f64());
                let is_here = match key {
                    "node" => value == message["cause_node"],
                    _ => leg["id"] == message["stopped_at"],
                };
                stopped.extend((is_here && cause.is_some()).then(|| value.to_string()));
                passed.insert(value.to_string());
            }
        }
        let node = message["cause_node"].to_string();
        if let Some(cause) =
            cause.filter(|_| key == "node" && node != "null" && !passed.contains(&node))
        {
            let row = rows.entry(node).or_default();
            row.stopped += 1;
            *row.causes.entry(cause.to_owned()).or_default() += 1;
        }
        for value in passed {
            let row = rows.get_mut(&value).unwrap();
            row.outcomes.push(outcome.to_owned());
            row.stopped += u64::from(stopped.contains(&value));
            if let Some(cause) = cause {
                *row.causes.entry(cause.to_owned()).or_default() += 1;
            }
        }
    }
    rows
}

#[test]
fn every_figure_follows_from_the_records() {
    let flags = [
        "--transfers",
        "1500",
        "--subscribers",
        "20",
        "--failures",
        "20%",
        "--carrier",
        "a,map",
    ];
    let capture = smstrace(&[&["generate"], &flags[..]].concat()).octets;
    let records = smstrace_with(&["check", "--json", "-"], &capture);
    for key in [
        "kind", "carrier", "cause", "node", "smsc", "imsi", "file", "1m",
    ] {
        let mut expected = rows_by(key, &records);
        let rows = smstrace_with(&["stats", "--json", "--by", key, "-"], &capture).json_lines();
        assert_eq!(rows.len(), expected.len(), "{key}");
        for row in &rows {
            let value = &row[if key == "1m" { "start" } else { key }];
            let own = expected.get_mut(&value.to_string()).unwrap();
            let count = |name: &str| own.outcomes.iter().filter(|own| *own == name).count();
            assert_eq!(row["messages"], own.outcomes.len(), "{row}");
            for outcome in ["acked", "rejected", "failed", "incomplete"] {
                assert_eq!(row[outcome], count(outcome), "{row}");
            }
            let share = count("acked") as f64 / own.outcomes.len() as f64;
            assert!(
                row["delivered"]
                    .as_f64()
                    .map_or(own.outcomes.is_empty(), |given| (given - share).abs()
                        < 1e-12),
                "{row}"
            );
            assert_eq!(row["causes"], json!(own.causes), "{row}");
            assert_eq!(row["stopped"], own.stopped, "{row}");
            assert_eq!(row["answers"], own.times.len(), "{row}");
            own.times.sort_by(f64::total_cmp);
            for percent in [50, 95, 99].into_iter().filter(|_| !own.times.is_empty()) {
                let exact = own.times[(own.times.len() * percent).div_ceil(100) - 1];
                let given = row[format!("answer_p{percent}")].as_f64().unwrap();
                assert!((given - exact).abs() <= 0.006 * exact, "{exact} in {row}");
            }
        }
        let lost = |row: &Value| {
            let count = |key: &str| row[key].as_f64().unwrap();
            (count("rejected") + count("failed")) / count("messages").max(1.0)
        };
        assert!(
            key == "1m" || rows.is_sorted_by(|one, next| lost(one) >= lost(next)),
            "{key}"
        );
    }
}

#[test]
fn files_are_compared_in_the_order_given_in_every_format() {
    let folder = Folder::new();
    let refused = submit(0, ALICE, "+447700900123", "Hello", "05050115");
    let files = [
        folder.file("before.txt", clean()),
        folder.file("after.txt", refused),
    ];
    let stats = |format| smstrace(&["stats", "--by", "file", format, &files[0], &files[1]]).ok();
    let csv = stats("--csv");
    let lines: Vec<_> = csv.lines().collect();
    let heading = "file,messages,acked,rejected,failed,incomplete,delivered,stopped,attempts,causes,\
                   answers,answer_p50,answer_p95,answer_p99";
    assert_eq!(lines[0], heading);
    assert!(
        lines[1].ends_with("before.txt,1,1,0,0,0,1,0,0,,1,0.5,0.5,0.5"),
        "{csv}"
    );
    assert!(
        lines[2].ends_with("after.txt,1,0,1,0,0,0,1,0,rp-21=1,1,0.5,0.5,0.5"),
        "{csv}"
    );
    let table = stats("--ascii");
    let bars = [
        "##########   100%",
        "..........     0%",
        "#####.....  50.0%",
    ];
    for (line, bar) in table.lines().skip(1).zip(bars) {
        assert!(line.contains(bar), "{table}");
    }
}

#[test]
fn a_key_that_does_not_exist_is_refused() {
    for key in ["nod", "0s", "cause,cause"] {
        assert_eq!(on(&clean(), &["stats", "--by", key]).status, 2, "{key}");
    }
}
