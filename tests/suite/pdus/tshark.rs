//! tshark reads back a seeded spread of what `encode` builds.

use std::fmt::Write;

use super::encode;
use crate::support::{smstrace_with, tshark};

/// The flags of one form, its direction, and the values that tshark must show.
type Case = (String, &'static str, Vec<(&'static str, String)>);

fn case(random: &mut fastrand::Rng, kind: usize) -> Case {
    let letters = ["abcXYZ 019.€[]äÖ£", "abc яЖ你好"][random.usize(..2)];
    let length = random.usize(1..60);
    let text: String = (0..length)
        .filter_map(|_| random.choice(letters.chars().collect::<Vec<_>>()))
        .collect();
    let number = format!("447700900{}", &"123"[..random.usize(..=3)]);
    let (mr, day, hour, quarters) = (
        random.u8(..),
        random.u8(1..29),
        random.u8(..24),
        random.u8(..48),
    );
    let time = format!(
        "2024-02-{day:02}T{hour:02}:07:08{}{:02}:{:02}",
        ["+", "-"][random.usize(..2)],
        quarters / 4,
        quarters % 4 * 15
    );
    let when = [
        ("gsm_sms.scts.day", day.to_string()),
        ("gsm_sms.scts.hour", hour.to_string()),
    ];
    let (port, cause) = (random.u16(16_000..17_000), random.u8(0xc0..0xc6));
    let (flags, direction, mut fields) = match kind % 8 {
        0 => (
            format!(
                "submit --to +{number} --mr {mr} --text '{text}' --status-report --validity 2d"
            ),
            "up",
            vec![
                ("gsm_sms.tp-da", number),
                ("gsm_sms.tp-mr", mr.to_string()),
                ("gsm_sms.sms_text", text),
                ("gsm_sms.tp-srr", "1".into()),
                ("gsm_sms.vp.validity_period", "168".into()),
            ],
        ),
        1 => (
            format!("submit --to {number} --text '{text}' --port {port} --flash"),
            "up",
            vec![
                ("gsm_sms.sms_text", text),
                ("gsm_sms.destination_port", port.to_string()),
                ("gsm_sms.dcs.message_class", "0x00".into()),
            ],
        ),
        2 => (
            format!(
                "deliver --from +{number} --time {time} --text '{text}' --element 0:{mr:02x}0101"
            ),
            "down",
            vec![
                ("gsm_sms.tp-oa", number),
                ("gsm_sms.sms_text", text),
                ("gsm_sms.udh.mm.msg_id", mr.to_string()),
            ],
        ),
        3 => {
            let name = &"ExampleName"[..random.usize(1..=11)];
            (
                format!("deliver --from {name} --time {time} --data {mr:02x}"),
                "down",
                vec![
                    ("gsm_sms.tp-oa", name.into()),
                    ("gsm_sms.sms_body", format!("{mr:02x}")),
                ],
            )
        }
        4 => (
            format!("status-report --recipient +{number} --mr {mr} --time {time} --status expired"),
            "down",
            vec![
                ("gsm_sms.tp-ra", number),
                ("gsm_sms.tp-mr", mr.to_string()),
                ("gsm_sms.dis.field_st_reason", "6".into()),
            ],
        ),
        5 => (
            format!("command --to +{number} --type delete --message-number {mr}"),
            "up",
            vec![
                ("gsm_sms.tp-da", number),
                ("gsm_sms.tp.message_number", mr.to_string()),
                ("gsm_sms.tp.command_type", "2".into()),
            ],
        ),
        6 => (
            "deliver-report --fcs memory".into(),
            "up",
            vec![
                ("gsm_sms.tp-fcs", "0xd3".into()),
                ("gsm_a.rp.cause", "22".into()),
            ],
        ),
        _ => (
            format!("submit-report --fcs {cause} --time {time}"),
            "down",
            vec![("gsm_sms.tp-fcs", format!("{cause:#04x}"))],
        ),
    };
    if flags.contains("--time") {
        fields.extend(when);
    }
    let (ti, reference) = (random.u8(..7), random.u8(..));
    fields.extend([
        ("gsm_a.dtap.tio", ti.to_string()),
        ("gsm_a.rp.rp_message_reference", format!("{reference:#04x}")),
        ("_ws.malformed", String::new()),
    ]);
    (
        format!("{flags} --as cp --ti {ti} --ref {reference} --smsc +15555550100"),
        direction,
        fields,
    )
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_what_encode_builds() {
    let mut random = fastrand::Rng::with_seed(1);
    let cases: Vec<_> = (0..160).map(|kind| case(&mut random, kind)).collect();
    let mut script = String::new();
    for (flags, direction, _) in &cases {
        writeln!(script, "{direction} {}", encode(flags)).unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let capture = folder.path().join("built.pcap");
    smstrace_with(
        &[
            "generate",
            "-",
            "--carrier",
            "sgs",
            "-o",
            capture.to_str().unwrap(),
        ],
        script,
    )
    .ok();

    let mut names: Vec<_> = cases
        .iter()
        .flat_map(|(_, _, fields)| fields.iter().map(|field| field.0))
        .collect();
    names.sort_unstable();
    names.dedup();
    let mut arguments = vec!["-Y", "gsm_a.rp", "-T", "fields", "-E", "occurrence=f"];
    arguments.extend(names.iter().flat_map(|name| ["-e", name]));
    let shown = tshark(&capture, &arguments);
    assert_eq!(shown.lines().count(), cases.len());
    for (line, (flags, _, fields)) in shown.lines().zip(&cases) {
        // Later versions spell a flag out.
        let values: Vec<_> = line
            .split('\t')
            .map(|value| if value == "True" { "1" } else { value })
            .collect();
        for (name, expected) in fields {
            assert_eq!(
                values[names.binary_search(name).unwrap()],
                expected,
                "{name} of {flags}"
            );
        }
    }
}
