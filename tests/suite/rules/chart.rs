//! Exchange scripts from a short notation, with the octets put together here from TS 24.011.
//!
//! `mo`, `mt` and `smma` choose the transfer, with `.N` for TI N, reference N and a text of its own.
//! `D1`, `A1`, `D2` and `A2` are its four messages, and `D2=41` is an RP-ERROR. `E1=22` is a CP-ERROR
//! from the responder and `E2=111` one from the opener. `R1` and `R2` are the RPDUs without CP.
//! `ti=`, `ref=` and `text=` change the transfer, `+key=value` goes on all lines from there and `+`
//! on none, and `@8` sets the time. Any other word is a line, with `_` for its spaces.

use serde_json::Value;

use crate::support::{Run, check};

const CENTRE: &str = "0791447700090000";

fn with_length(hex: &str) -> String {
    format!("{:02x}{hex}", hex.len() / 2)
}

#[derive(Default)]
struct Transfer {
    kind: &'static str,
    ti: u8,
    reference: u8,
    text: u8,
}

impl Transfer {
    fn direction(&self, from_responder: bool) -> &'static str {
        if (self.kind == "mt") == from_responder {
            "up"
        } else {
            "down"
        }
    }

    fn request(&self) -> String {
        let Self {
            reference, text, ..
        } = self;
        let letter = 0x41 + text;
        match self.kind {
            "mo" => format!(
                "00{reference:02x}00{CENTRE}{}",
                with_length(&format!("01{text:02x}0c91447700094065000001{letter:02x}"))
            ),
            "mt" => format!(
                "01{reference:02x}{CENTRE}00{}",
                with_length(&format!(
                    "040c9144770009103200006210519003000001{letter:02x}"
                ))
            ),
            _ => format!("06{reference:02x}"),
        }
    }

    fn answer(&self, cause: Option<u8>) -> String {
        let down = u8::from(self.kind != "mt");
        match cause {
            None => format!("{:02x}{:02x}", 2 + down, self.reference),
            Some(cause) => format!("{:02x}{:02x}01{cause:02x}", 4 + down, self.reference),
        }
    }

    fn cp(&self, from_responder: bool, rest: &str) -> String {
        format!(
            "{} {:x}9{rest}",
            self.direction(from_responder),
            u8::from(from_responder) << 3 | self.ti
        )
    }
}

pub fn script(chart: &str) -> String {
    let (mut out, mut keys, mut time) = (String::new(), String::new(), 0.0_f64);
    let mut transfer = Transfer::default();
    for word in chart.split_whitespace() {
        let (name, value) = word.split_once(['=', '.']).unwrap_or((word, ""));
        let number = value.parse::<u8>().ok();
        let line = match name {
            "D1" => transfer.cp(false, &format!("01{}", with_length(&transfer.request()))),
            "A1" => transfer.cp(true, "04"),
            "D2" => transfer.cp(
                true,
                &format!("01{}", with_length(&transfer.answer(number))),
            ),
            "A2" => transfer.cp(false, "04"),
            "E1" | "E2" => transfer.cp(name == "E1", &format!("10{:02x}", number.unwrap())),
            "R1" => format!("{} rp {}", transfer.direction(false), transfer.request()),
            "R2" => format!(
                "{} rp {}",
                transfer.direction(true),
                transfer.answer(number)
            ),
            _ => {
                let kind = ["mo", "mt", "smma"].into_iter().find(|kind| *kind == name);
                let n = number.unwrap_or_default();
                match (kind, name) {
                    (Some(kind), _) => {
                        transfer = Transfer {
                            kind,
                            ti: n,
                            reference: n,
                            text: n,
                        }
                    }
                    (_, "ti") => transfer.ti = n,
                    (_, "ref") => transfer.reference = n,
                    (_, "text") => transfer.text = n,
                    _ if word.starts_with('+') => keys = word[1..].replace('_', " "),
                    _ if word.starts_with('@') => time = word[1..].parse().unwrap(),
                    _ => {
                        out += &format!("{time:.1} {}\n", word.replace('_', " "));
                        time += 0.2;
                    }
                }
                continue;
            }
        };
        out += &format!("{time:.1} {line} {keys}\n");
        time += 0.2;
    }
    out
}

#[track_caller]
pub fn judge(chart: &str) -> Run {
    let run = check(script(chart));
    assert_ne!(run.status, 2, "{chart}: {}", run.stderr);
    run
}

/// The outcomes of the transfers, in the order of their starts.
pub fn outcomes(run: &Run) -> String {
    let mut transfers = run.records("transfer");
    transfers.sort_by_key(|transfer| transfer["id"].as_u64());
    let outcome = |transfer: &Value| transfer["outcome"].as_str().unwrap().to_owned();
    transfers.iter().map(outcome).collect::<Vec<_>>().join(" ")
}

/// Each error and warning as `rule:severity:blame`.
pub fn verdicts(run: &Run) -> String {
    let findings = run.records("finding");
    let alarms = findings
        .iter()
        .filter(|finding| finding["severity"] != "note");
    let verdict = |finding: &Value| {
        ["rule", "severity", "blame"]
            .map(|key| finding[key].as_str().unwrap_or("-"))
            .join(":")
    };
    alarms.map(verdict).collect::<Vec<_>>().join(" ")
}
