//! What a capture lacks can never prove an error.

use super::chart::{script, verdicts};
use crate::support::{check, smstrace};

/// A few conforming transfers in a row, with the oddities that the specification allows.
fn conforming(random: &mut fastrand::Rng) -> String {
    let (mut chart, mut time) = (String::new(), 0);
    let keeps_reference = random.bool();
    let mut ti = 0;
    for text in 0..random.u8(1..5) {
        let kind = ["mo", "mt", "mo", "mt", "smma"][random.usize(..5)];
        let cause = if kind == "mt" { 22 } else { 30 };
        let answer = if random.u8(..4) == 0 {
            format!("D2={cause}")
        } else {
            "D2".to_owned()
        };
        let (soon, later) = (time + 8, time + 16);
        let shape = random.u8(..9);
        let body = match shape {
            0 => format!("D1 {answer} A2"),
            1 => format!("D1 @{soon} D1 A1 A1 {answer} A2"),
            2 => format!("D1 @{soon} D1 @{later} D1 A1 {answer} A2"),
            3 => format!("D1 A1 {answer} A2 @{soon} {answer} @{later} {answer}"),
            4 => "D1 E1=22".to_owned(),
            5 => format!("D1 A1 @{later} E1=111"),
            6 => format!("R1 {}", answer.replace("D2", "R2")),
            _ => format!("D1 A1 {answer} A2"),
        };
        let reference = if keeps_reference { 0 } else { text };
        chart += &format!(" @{time} {kind} ti={ti} ref={reference} text={text} {body}");
        if random.bool() {
            chart += " release";
        }
        ti = if random.bool() { ti } else { (ti + 1) % 7 };
        time += if kind == "smma" {
            200
        } else if matches!(shape, 1..=3 | 5) {
            20
        } else {
            random.u32(2..40)
        };
    }
    script(&format!("{chart} @{} end", time + 200))
}

#[test]
fn deleting_a_message_or_cutting_anywhere_yields_no_error() {
    let mut random = fastrand::Rng::with_seed(24_011);
    let directory = tempfile::tempdir().unwrap();
    for _ in 0..80 {
        let whole = conforming(&mut random);
        assert_eq!(verdicts(&check(&whole)), "", "\n{whole}");
        let lines: Vec<&str> = whole.lines().collect();
        let mut paths = Vec::new();
        for index in 0..lines.len() {
            let (before, after) = (&lines[..index], &lines[index + 1..]);
            for (name, kept) in [
                ("without", &[before, after].concat()[..]),
                ("before", before),
                ("after", after),
            ] {
                let path = directory.path().join(format!("{name}-{index}"));
                std::fs::write(&path, kept.join("\n")).unwrap();
                paths.push(path.to_str().unwrap().to_owned());
            }
        }
        let paths: Vec<&str> = paths.iter().map(String::as_str).collect();
        for finding in
            smstrace(&[&["check", "--json"], paths.as_slice()].concat()).records("finding")
        {
            assert_ne!(finding["severity"], "error", "{finding}\n{whole}");
            let ends_early = finding["file"].as_str().unwrap().contains("before-");
            assert!(
                !ends_early || finding["severity"] == "note",
                "{finding}\n{whole}"
            );
        }
    }
}
