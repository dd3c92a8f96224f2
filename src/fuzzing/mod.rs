//! The entry points of the fuzz targets in `tests/fuzz`. No release build contains them.

use crate::Direction;
use crate::base::budget::DEFAULT_MEMORY;
use crate::capture::Input;
use crate::checker::{self, Config, Keys};
use crate::compose;
use crate::paste::{self, Found, Hints, Scanner};
use crate::pdu::stack::Layer;
use crate::pdu::tp::Container;
use crate::render::fields::{Format, Pdu, Printer};
use crate::render::report::{
    Check, CheckFormat, Ending, Flow, FlowFormat, Html, JsonLines, Junit, Look, Names, Script,
    Verdict, View,
};
use crate::select::{Redactor, Selection, Selector};
use crate::track::{Record, Report};

/// It panics where it finds a fault.
pub type Target = fn(&[u8]);

pub const TARGETS: [(&str, Target); 10] = [
    ("pdu", pdu),
    ("contents", contents),
    ("map", map),
    ("smpp", smpp),
    ("paste", paste),
    ("json", json),
    ("keys", keys),
    ("trace", trace),
    ("exchange", exchange),
    ("log", log),
];

fn print(format: Format, hints: Hints, pdu: &Pdu<'_>) -> (bool, Vec<u8>) {
    let (mut printer, mut out) = (Printer::new(format, hints), Vec::new());
    let has_error = printer.print(pdu, &mut out);
    printer.finish(&mut out);
    (has_error, out)
}

/// Shows the octets in every view. Without an error, their JSON must build the same octets again.
fn show_and_rebuild(octets: &[u8], hints: Hints) {
    let detected = paste::detect(octets, hints);
    let pdu = Pdu::pasted(octets, &detected);
    let (with_octets, look) = (true, Look::default());
    let (_, tree) = print(Format::Tree { with_octets, look }, hints, &pdu);
    assert!(!tree.contains(&0x1b), "an escape reached the terminal");
    let (has_error, json) = print(Format::Json, hints, &pdu);
    let records = serde_json::Deserializer::from_slice(&json).into_iter();
    let records: Vec<serde_json::Value> =
        records.map(|record| record.expect("valid JSON")).collect();
    let is_only_read = matches!(pdu.reading.layer, Layer::Cbs | Layer::Ucs2 | Layer::Gsm7);
    if !has_error && !is_only_read {
        let built = build(&records).unwrap_or_else(|error| panic!("{error}: {records:?}"));
        assert_eq!(built, [pdu.octets], "{records:?}");
    }
}

fn build(records: &[serde_json::Value]) -> Result<Vec<Vec<u8>>, compose::Error> {
    let (mut assembler, mut built) = (compose::map::Assembler::new(true), Vec::new());
    for record in records {
        match (compose::json::layer(record)?, record.as_object()) {
            (Layer::Map, Some(members)) => {
                let tpdu = compose::json::tpdu(record)?.map(|tpdu| tpdu.octets);
                assembler.push(members, tpdu.as_deref(), &mut built)?;
            }
            (layer, _) => built.push(compose::json::build(record, layer)?.octets),
        }
    }
    built.extend(assembler.flush()?);
    Ok(built)
}

/// The first octet chooses the layer and the direction, or their detection.
fn pdu(input: &[u8]) {
    let Some((&choice, octets)) = input.split_first() else {
        return;
    };
    let choice = usize::from(choice);
    let layer = [
        None,
        Some(Layer::Cp),
        Some(Layer::Rp),
        Some(Layer::Tpdu),
        Some(Layer::At),
    ][choice % 5];
    let container = [None, Some(Container::RpAck), Some(Container::RpError)][choice / 15 % 3];
    let hints = Hints {
        layer,
        direction: [None, Some(Direction::Up), Some(Direction::Down)][choice / 5 % 3],
        container: container.filter(|_| layer == Some(Layer::Tpdu)),
        ..Hints::default()
    };
    show_and_rebuild(octets, hints);
}

/// What 8-bit data holds, and the layers without a TPDU. The first octet chooses among them.
fn contents(input: &[u8]) {
    let Some((&choice, data)) = input.split_first() else {
        return;
    };
    let headers: [&[u8]; 3] = [&[6, 5, 4, 0x0b, 0x84, 0, 0], &[2, 0x70, 0], &[2, 0x71, 0]];
    let (layer, octets) = match usize::from(choice % 6) {
        kind @ 0..3 => {
            let data = [headers[kind], &data[..data.len().min(133)]].concat();
            let submit = [0x41, 0, 1, 0x81, 0xf1, 0, 4, data.len() as u8];
            (Layer::Tpdu, [&submit, &data[..]].concat())
        }
        kind => (
            [Layer::Cbs, Layer::Ucs2, Layer::Gsm7][kind - 3],
            data.to_vec(),
        ),
    };
    let layer = Some(layer);
    show_and_rebuild(
        &octets,
        Hints {
            layer,
            ..Hints::default()
        },
    );
}

/// BER, TCAP and MAP.
fn map(input: &[u8]) {
    show_and_rebuild(
        input,
        Hints {
            layer: Some(Layer::Map),
            ..Hints::default()
        },
    );
}

/// One SMPP PDU. Its first octet is a command, and command_length is put right.
fn smpp(input: &[u8]) {
    let [command, rest @ ..] = input else {
        return;
    };
    let id = [command & 0x80, 0, command >> 6 & 1, command & 0x3f];
    let length = (rest.len() as u32 + 8).to_be_bytes();
    let layer = Some(Layer::Smpp);
    show_and_rebuild(
        &[&length, &id, rest].concat(),
        Hints {
            layer,
            ..Hints::default()
        },
    );
}

fn paste(input: &[u8]) {
    let hints = Hints::default();
    let mut scanner = Scanner::new(hints);
    let mut report = |_, found: Found<'_>| {
        if let Found::Pdu(octets, detected) = found {
            print(Format::Json, hints, &Pdu::pasted(octets, &detected));
        }
    };
    for line in String::from_utf8_lossy(input).lines() {
        scanner.line(line, &mut report);
    }
    scanner.finish(&mut report);
}

fn json(input: &[u8]) {
    if let Ok(record) = serde_json::from_slice(input) {
        let _ = build(&[record]);
    }
}

/// A key file, whose refusal must not quote it.
fn keys(input: &[u8]) {
    if let Err(error) = Keys::default().read(input) {
        let message = error.to_string();
        let longest_number = message
            .split(|c: char| !c.is_ascii_hexdigit())
            .map(str::len)
            .max();
        assert!(longest_number < Some(8), "{message}");
    }
}

struct Views<'a> {
    selector: Selector<'a>,
    view: &'a mut dyn View,
    out: String,
}

impl Report for Views<'_> {
    fn record(&mut self, record: Record<'_>) {
        self.selector
            .take(record, &mut |item| self.view.item(item, &mut self.out));
        if let Record::Summary(summary) = record {
            let (name, tally) = ("-", &self.selector.tally);
            self.view.end(
                &Ending {
                    name,
                    summary,
                    tally,
                    verdict: Verdict::Failed,
                    trouble: None,
                },
                &mut self.out,
            );
        }
    }
}

/// A capture or a script, judged and shown. Its length chooses the view.
fn trace(input: &[u8]) {
    let (look, names) = (Look::default(), Names::default);
    let flow = |mermaid| {
        Flow::new(
            FlowFormat {
                look,
                mermaid,
                states: true,
                names: names(),
                names_files: false,
            },
            DEFAULT_MEMORY,
        )
    };
    let mut view: Box<dyn View> = match input.len() % 7 {
        0 => Box::new(Check::new(CheckFormat {
            look,
            names: names(),
            least_drawn: Some(crate::Severity::Note),
            shows_all: false,
        })),
        1 => Box::new(flow(false)),
        2 => Box::new(flow(true)),
        3 => Box::new(Html::new(names(), false, DEFAULT_MEMORY)),
        4 => Box::new(Junit::new(None, Vec::new())),
        5 => Box::new(Script::new(Config::default())),
        _ => Box::new(JsonLines::default()),
    };
    view.start("-", &mut String::new());
    let (selection, mut redactor) = (
        Selection::default(),
        input.len().is_multiple_of(3).then(Redactor::default),
    );
    let mut views = Views {
        selector: Selector::new(&selection, redactor.as_mut()),
        view: &mut *view,
        out: String::new(),
    };
    let inputs = vec![Input::from_octets("-", input)];
    // They fit the seeds that are ciphered, so that mutations reach the code behind the MACs.
    let mut config = Config::default();
    let lab = concat!(
        include_str!("../../testdata/lab.keys"),
        include_str!("../../testdata/lab.esp_sa"),
        include_str!("../../testdata/lab.keylog")
    );
    config.keys.read(lab.as_bytes()).expect("sound keys");
    checker::judge(inputs, &config, &mut views, |_, _| true);
    assert!(!views.out.contains('\x1b'), "an escape reached the output");
}

/// Every two octets choose a step of a script, which reaches states that mutated text rarely does.
fn exchange(input: &[u8]) {
    const RPDUS: [&str; 12] = [
        "00010007914477000900000e01010c9144770009406500000141",
        "00020007914477000900000e05010c9144770009406500000141",
        "010107914477000900000014040c914477000910320000621051900300000141",
        "010207914477000900000014040c914477000910320000621051900300000142",
        "0601",
        "0201",
        "0301",
        "0302",
        "04010116",
        "05010129",
        "04020151",
        "0701",
    ];
    const OTHERS: [&str; 8] = [
        "release",
        "not-delivered",
        "handover followed=no",
        "gap",
        "service-request domain=cs",
        "sip-status 200 call-id=0",
        "sip-status 480 call-id=1",
        "sip-status 488 call-id=0",
    ];
    let mut script = String::new();
    for &[what, how] in input.as_chunks().0 {
        let pause = [0.0, 0.1, 0.1, 1.0, 8.0, 30.0, 50.0, 200.0][usize::from(how & 7)];
        let direction = if how & 8 == 0 { "up" } else { "down" };
        let header = how & 0x90 | 9;
        let rpdu = RPDUS[usize::from(what >> 3) % RPDUS.len()];
        let step = match what & 7 {
            0..=2 => format!("{direction} {header:02x}01{:02x}{rpdu}", rpdu.len() / 2),
            3 | 4 => format!("{direction} {header:02x}04"),
            5 => format!(
                "{direction} {header:02x}{}",
                ["1051", "106f", "1062", "05"][usize::from(what >> 6)]
            ),
            6 => format!(
                "{direction} rp {rpdu} call-id={} in-reply-to={}",
                how >> 7,
                how >> 6 & 1
            ),
            _ => OTHERS[usize::from(what >> 5)].to_owned(),
        };
        script += &format!("+{pause} {step}\n");
    }
    trace(script.as_bytes());
}

/// Every octet chooses a piece of a modem's log, which mutated text rarely gets right.
fn log(input: &[u8]) {
    #[rustfmt::skip]
    const PIECES: [&str; 32] = [
        "\n", "\n", "\n", "\r", " ", "> ", "\x1a", "\x1b", "'", "\"", "[", "]", "é", "<CR>", "\\r\\n", "41A|54T",
        "1:02:03.4 ", "GSM1: -> ", "TX: ", "OK", "AT+CMGS=15", "AT+CMGS=\"+1\"", "AT+CNMA=2,3", "+CMGS: 1",
        "+CMS ERROR: 304", "+CMT: ,21", "+CMGL: 1,\"REC READ\",\"+1\",,", "+CUSD: 0,", "+CREG: 0,3", "XX", "0904",
        "0001000C91447700094065000002C834",
    ];
    let text: String = input
        .iter()
        .map(|&it| PIECES[usize::from(it) % PIECES.len()])
        .collect();
    paste(text.as_bytes());
    trace(text.as_bytes());
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_target_takes_seeded_noise() {
        let mut random = fastrand::Rng::with_seed(9);
        for _ in 0..100 {
            let input: Vec<u8> = (0..random.usize(..80)).map(|_| random.u8(..)).collect();
            for (name, target) in super::TARGETS {
                let survived = std::panic::catch_unwind(|| target(&input)).is_ok();
                assert!(survived, "{name}: {}", hex::encode(&input));
            }
        }
    }
}
