//! The table, CSV, and transfers written back as a script.

use super::*;

#[test]
fn the_table_is_aligned_in_the_order_of_the_ids_and_gives_reasons() {
    let table = on(&mixed(), &["list"]).ok();
    let lines: Vec<_> = table.lines().collect();
    let cell = |row: usize, heading| &lines[row][lines[0].find(heading).unwrap()..];
    assert_eq!(lines.len(), 4);
    assert!(cell(1, "TEXT").starts_with("Lunch at noon"), "{table}");
    assert!(cell(2, "FROM").starts_with("Example"), "{table}");
    assert!(cell(2, "REASON").contains("memory"), "{table}");
    assert!(cell(3, "TO ").starts_with("447700900456"), "{table}");
}

#[test]
fn csv_holds_the_values_of_the_json_records() {
    let trace = mixed();
    let records = on(&trace, &["list", "--json"]).json_lines();
    let csv = on(&trace, &["list", "--csv"]).ok();
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let keys = reader.headers().unwrap().clone();
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 3);
    for (row, record) in rows.iter().zip(&records) {
        for (key, cell) in keys.iter().zip(row) {
            let expected = match &record[key] {
                serde_json::Value::Null => String::new(),
                serde_json::Value::String(text) => text.clone(),
                other => other.to_string().replace(',', " ").replace(['[', ']'], ""),
            };
            assert_eq!(cell, expected, "{key}");
        }
    }
}

#[test]
fn a_script_of_a_capture_gets_the_verdict_of_the_capture() {
    let trace = mixed() + "400 end\n";
    let verdict = |run: Run| {
        let mut transfers = run.records("transfer");
        transfers.sort_by_key(|transfer| transfer["id"].as_u64());
        let keys = ["kind", "outcome", "text", "rp_cause", "duration"];
        let transfers: Vec<_> = transfers
            .iter()
            .map(|t| keys.map(|key| t[key].clone()))
            .collect();
        (transfers, run.alarms())
    };
    let radio = ["a", "s1", "sip"].map(|carrier| (carrier, capture(&trace, carrier)));
    let core = ["map", "diameter", "gsup"].map(|carrier| (carrier, traffic("3", carrier)));
    for (carrier, capture) in radio.into_iter().chain(core) {
        let script = smstrace_with(&["list", "--script", "-"], &capture).ok();
        let original = verdict(smstrace_with(&["check", "--json", "-"], &capture));
        assert_eq!(original.0.len(), 3, "{carrier}");
        assert_eq!(
            verdict(on(&script, &["check", "--json"])),
            original,
            "{carrier}:\n{script}"
        );
    }
}

#[test]
fn a_script_that_loses_a_finding_says_so() {
    let run = on(&(clean() + "9 up 09\n"), &["list", "--script"]);
    let difference = "the trace gives 1 acked, cp-too-short, but the script gives 1 acked:";
    assert!(run.stderr.contains(difference), "{}", run.stderr);
    assert_eq!(on(&clean(), &["list", "--script"]).stderr, "");
}
