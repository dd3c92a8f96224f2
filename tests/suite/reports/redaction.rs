//! No number and no text survives `--redact`.

use super::*;

/// Digits as text and as a PDU holds them.
fn forms(number: &str) -> [String; 2] {
    let digits = number.as_bytes().chunks_exact(2);
    let swapped = digits.flat_map(|pair| [pair[1], pair[0]].map(char::from));
    [number.to_owned(), swapped.collect()]
}

fn secrets() -> Vec<String> {
    let numbers = [
        ALICE,
        BOB,
        "7700900123",
        "447700900123",
        "447700900456",
        "15555550100",
    ];
    let mut secrets: Vec<_> = numbers.into_iter().flat_map(forms).collect();
    secrets.extend(["Lunch", "4711", "my way", "Example"].map(str::to_owned));
    // The packed text is at the end of each request.
    let trace = mixed();
    let requests = trace
        .lines()
        .step_by(4)
        .map(|line| line.split(' ').nth(2).unwrap());
    secrets.extend(requests.map(|hex| hex[hex.len() - 14..hex.len() - 4].to_owned()));
    secrets
}

#[track_caller]
fn assert_redacted(trace: &[u8], secrets: &[String], formats: &[&[&str]]) {
    let folder = Folder::new();
    let path = folder.file(&format!("imsi-{ALICE}"), trace);
    for &format in formats {
        let run = smstrace(&[format, &["--redact", &path]].concat());
        assert!(!run.stdout.is_empty(), "{format:?}: {}", run.stderr);
        for secret in secrets {
            assert!(
                !run.stdout.contains(secret),
                "{secret} in {format:?}:\n{}",
                run.stdout
            );
        }
    }
}

#[test]
fn nothing_survives_in_any_format() {
    let plain = on(&mixed(), &["check", "--html", "-"]).stdout;
    let shown = secrets()
        .into_iter()
        .filter(|secret| plain.contains(secret));
    assert!(shown.count() >= 15, "the test looks for the wrong things");
    assert_redacted(mixed().as_bytes(), &secrets(), &FORMATS);
    assert_redacted(&capture(&mixed(), "sip"), &secrets(), &FORMATS);
}

#[test]
fn nothing_survives_from_the_core_network() {
    for carrier in ["map", "diameter", "gsup"] {
        let formats: Vec<_> = FORMATS
            .into_iter()
            .filter(|f| !f.contains(&"--script"))
            .collect();
        let trace = traffic("6", carrier);
        // Every long number that the fields show, and the start of every text.
        let html = smstrace_with(&["check", "--html", "-", "-"], &trace).stdout;
        let numbers = html.split(|c: char| !c.is_ascii_alphanumeric());
        let numbers = numbers.filter(|word| word.len() > 10 && word.parse::<u64>().is_ok());
        let mut secrets: Vec<_> = numbers.flat_map(forms).collect();
        let transfers = smstrace_with(&["list", "--json", "-"], &trace).json_lines();
        let texts = transfers
            .iter()
            .filter_map(|transfer| transfer["text"].as_str());
        secrets.extend(
            texts
                .filter(|text| text.len() > 11)
                .map(|text| text.chars().take(12).collect()),
        );
        secrets.sort();
        secrets.dedup();
        assert!(secrets.len() > 10, "{secrets:?}");
        assert_redacted(&trace, &secrets, &formats);
    }
}

#[test]
fn nothing_survives_in_a_broken_pdu() {
    let trace = mixed();
    let mut script = String::new();
    for request in trace.lines().step_by(4) {
        let words: Vec<_> = request.split(' ').collect();
        let (direction, hex) = (words[1], words[2]);
        // Each octet of the headers in turn, the lengths among them.
        for at in (2..48).step_by(2) {
            for octet in ["00", "03", "20", "ff"] {
                let (before, after) = (&hex[..at], &hex[at + 2..]);
                script += &format!("{direction} {before}{octet}{after}\nrelease\n");
            }
        }
    }
    assert_redacted(script.as_bytes(), &secrets(), &FORMATS[..4]);
    assert_redacted(script.as_bytes(), &secrets(), &[&["list", "--script"]]);
}

#[test]
fn the_digits_after_a_short_address_length_do_not_come_through() {
    // The last digits are read as TP-PID, TP-DCS and the start of a time stamp.
    let deliver = "encode deliver --from 12345600009876543210 --time 2024-03-05T06:07:08Z \
        --text Hello --as cp --smsc +15555550100 --address-length 6";
    let pdu = smstrace(&deliver.split_whitespace().collect::<Vec<_>>()).ok();
    let secrets = ["896745", "98-76", "9876"].map(str::to_owned);
    let script = format!("down {pdu}");
    assert!(on(&script, &["check"]).stdout.contains("98-76"));
    assert_redacted(script.as_bytes(), &secrets, &FORMATS);
}

#[test]
fn nothing_survives_of_what_the_data_holds() {
    let push = hex::encode(b"\x01\x06\x01\xbe\x8c\x82\x96Lunch\0\x83http://example.org/4711\0");
    let card = hex::encode("BEGIN:VCARD\r\nN:Example\r\n");
    let packet = "00120d00000000b0001000000000000047110000";
    let mut script = String::new();
    for (header, data) in [
        ("05040b8423f0", &*push),
        ("050423f40000", &card),
        ("7000", packet),
    ] {
        let deliver = "encode deliver --from 12345 --as cp --smsc +15555550100";
        let flags = [
            deliver.split(' ').collect(),
            vec!["--udh", header, "--data", data],
        ];
        script += &format!("down {}release\n", smstrace(&flags.concat()).ok());
    }
    let secrets = ["Lunch", "4711", "Example", "b00010"].map(str::to_owned);
    let plain = on(&script, &["check", "--html", "-"]).stdout;
    assert!(secrets.iter().all(|secret| plain.contains(secret)));
    assert_redacted(script.as_bytes(), &secrets, &FORMATS);
    assert!(
        !on(&script, &["check", "--html", "-", "--redact"])
            .stdout
            .contains("not that of")
    );
}

#[test]
fn aliases_are_stable_and_the_verdict_is_kept() {
    let trace = mixed();
    let list = |flags: &[&str]| {
        let mut records =
            on(&trace, &[&["list", "--json", "--redact"], flags].concat()).json_lines();
        records.sort_by_key(|record| record["id"].as_u64());
        records
    };
    let all = list(&[]);
    assert_ne!(all[0]["imsi"], all[1]["imsi"]);
    assert_eq!(all[1]["imsi"], all[2]["imsi"]);
    assert_eq!(list(&["--number", "+447700900456"]), all[2..]);

    let script = on(&trace, &["list", "--script", "--redact"]).ok();
    let again = on(&script, &["check", "--json"]);
    assert_eq!(again.alarms(), ["rp-reference-mismatch"]);
    let first = again
        .records("transfer")
        .into_iter()
        .find(|t| t["id"] == 1)
        .unwrap();
    assert_eq!(
        (&first["to"], &first["imsi"]),
        (&all[0]["to"], &all[0]["imsi"])
    );
    assert_eq!(first["text"], "x".repeat("Lunch at noon".len()));
}

#[test]
fn an_output_with_the_original_frames_is_refused() {
    let folder = Folder::new();
    let (trace, out) = (
        folder.file("in", capture(&mixed(), "a")),
        folder.path("out"),
    );
    for flags in [["check", "--annotate"], ["extract", "-o"]] {
        let run = smstrace(&[flags[0], flags[1], &out, "--redact", &trace]);
        assert_eq!(run.status, 2);
        assert!(run.stderr.contains("--redact"), "{}", run.stderr);
        assert_eq!(folder.entries().len(), 1);
    }
}
