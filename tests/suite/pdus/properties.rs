//! What must hold for any value and any octets.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use smstrace::Direction;
use smstrace::compose::{self, Content, Number};
use smstrace::pdu::tp::{self, Body, Container, Timestamp, Tpdu, Validity};
use smstrace::pdu::{Language, cp, modem, rp};

use super::{CP_DATA, TIME, decode_all, encode};
use crate::support::smstrace_with;

const ANY_TEXT: &str = "[a-z @€{\\]]{0,400}|[aя😀]{0,200}|[aĞışç€]{0,300}|[कखग१२ a]{0,300}";
const ANY_NUMBER: &str = "\\+[0-9]{1,20}|[0-9*#]{1,20}|[G-Z][a-z@]{0,10}";

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(200) })]

    #[test]
    fn text_comes_back_from_its_parts(text in ANY_TEXT, to in ANY_NUMBER, language in 0..3_usize, reference: Option<u16>) {
        let mut content = Content::text(&text);
        content.language = [None, Some(Language::Turkish), Some(Language::Hindi)][language];
        content.concatenation_reference = reference;
        let octets = compose::submit(&to.parse().unwrap(), 0, &content).unwrap();
        let parts: Vec<_> = octets.iter().map(|part| Tpdu::parse(part, Direction::Up, Container::RpData).unwrap()).collect();
        prop_assert_eq!(format!("{:#}", parts[0].address().unwrap()), to);
        // Each part is whole text by itself, too.
        prop_assert_eq!(&parts.iter().map(|part| part.text().unwrap()).collect::<String>(), &text);
        prop_assert_eq!(tp::join_text(parts.iter().map(|part| part.user_data().unwrap())), Some(text));
    }

    #[test]
    fn values_come_back_through_every_layer(
        flags: [bool; 4], numbers: [u8; 4], address in ANY_NUMBER, data in prop::collection::vec(any::<u8>(), 0..=140),
        seconds in 86_400..3_000_000_000_i64, quarters in -48..=56_i16, kind in 0..4,
    ) {
        let time = Timestamp::from_unix(seconds, quarters * 15).unwrap();
        prop_assert_eq!(time.to_unix(), Some(seconds));
        let (number, centre): (Number, Number) = (address.parse().unwrap(), "+15555550100".parse().unwrap());
        let parts = Content::data(&data).split().unwrap();
        let (address, user_data) = (number.address(), parts[0].user_data());
        let validity = [None, Some(Validity::Relative(numbers[0])), Some(Validity::Absolute(time))][usize::from(numbers[1] % 3)];
        let tpdu = Tpdu::from(match kind {
            0 => Body::Submit(tp::Submit { reject_duplicates: flags[0], status_report: flags[1], reply_path: flags[2], pid: numbers[2], validity, ..tp::Submit::new(numbers[3], address, user_data) }),
            1 => Body::Deliver(tp::Deliver { more_messages: flags[0], loop_prevention: flags[1], status_report: flags[2], ..tp::Deliver::new(address, time, user_data) }),
            2 => Body::StatusReport(tp::StatusReport { for_command: flags[0], ..tp::StatusReport::new(numbers[0], address, time, numbers[1]) }),
            _ => Body::Command(tp::Command { status_report: flags[0], has_header: false, reference: numbers[0], pid: numbers[1], command_type: numbers[2], message_number: numbers[3], destination: address, data: &data }),
        });
        let (direction, tpdu_octets) = (tpdu.message_type().direction(), tpdu.to_vec());
        let rpdu = rp::Message::data(direction, numbers[0], centre.address(), &tpdu_octets);
        let rp_octets = rpdu.to_vec();
        let message = cp::Message::new(numbers[1] % 7, flags[3], cp::Body::Data(&rp_octets));
        let cp_octets = message.to_vec();
        prop_assert_eq!(cp::Message::parse(&cp_octets), Ok(message));
        prop_assert_eq!(rp::Message::parse(&rp_octets), Ok(rpdu));
        prop_assert_eq!(Tpdu::parse(&tpdu_octets, direction, Container::RpData), Ok(tpdu));
    }
}

/// Every prefix of some PDUs of each kind, and each with one octet changed.
fn damaged(changes: usize) -> Vec<Vec<u8>> {
    let forms = [
        "submit --to Name --text Ğ€ --language turkish --port 226 --validity 1h --enhanced --element 1:8003".to_owned(),
        format!("deliver --from 123 --text 😀 --element 0:010201 --time {TIME} --as at --smsc +1555"),
        format!("status-report --to 123 --text A --pid 1 --time {TIME} --as rp --smsc +1555"),
        "command --to 123 --data 020b00 --has-header".to_owned(),
        format!("submit-report --fcs 0xc0 --text A --time {TIME} --as cp"),
        "deliver-report --data 00 --pid 1".to_owned(),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut all = Vec::new();
    for hex in forms
        .iter()
        .map(|form| encode(form))
        .chain([CP_DATA.into()])
    {
        let octets = hex::decode(hex).unwrap();
        all.extend((1..=octets.len()).map(|length| octets[..length].to_vec()));
        for _ in 0..changes {
            let mut changed = octets.clone();
            changed[random.usize(..octets.len())] ^= if random.bool() {
                1 << random.u8(..8)
            } else {
                random.u8(1..)
            };
            all.push(changed);
        }
    }
    all
}

#[test]
fn whatever_parses_is_emitted_octet_for_octet() {
    let mut parsed = 0;
    for octets in damaged(1000) {
        let mut emitted = vec![
            cp::Message::parse(&octets).map(|message| message.to_vec()),
            rp::Message::parse(&octets).map(|message| message.to_vec()),
            modem::Message::parse(&octets).map(|message| message.to_vec()),
        ];
        for container in [Container::RpData, Container::RpAck, Container::RpError] {
            let tpdus = [Direction::Up, Direction::Down]
                .map(|direction| Tpdu::parse(&octets, direction, container));
            emitted.extend(tpdus.map(|tpdu| tpdu.map(|tpdu| tpdu.to_vec())));
        }
        for again in emitted.into_iter().flatten() {
            assert_eq!(hex::encode(again), hex::encode(&octets));
            parsed += 1;
        }
    }
    assert!(parsed > 5000, "{parsed}");
}

#[test]
fn any_damage_is_shown_and_what_has_no_error_is_rebuilt_from_json() {
    let pdus = damaged(40);
    let input: String = pdus
        .iter()
        .map(|octets| hex::encode(octets) + "\n\n")
        .collect();
    assert_eq!(smstrace_with(&["decode", "-x"], &input).status, 2);
    for flags in [
        "--layer cp",
        "--layer rp",
        "--layer at",
        "--layer tpdu",
        "--in rp-ack",
        "--in rp-error",
    ] {
        let records = decode_all(flags, &input);
        assert_eq!(records.len(), pdus.len(), "{flags}");
        let sound = records
            .iter()
            .filter(|record| !record["problems"].to_string().contains("\"error\""));
        let (objects, expected): (String, Vec<_>) = sound
            .map(|record| (record.to_string(), record["hex"].as_str().unwrap()))
            .unzip();
        let built = smstrace_with(&["encode", "json", "--force"], objects).ok();
        assert_eq!(built.lines().count(), expected.len());
        built
            .lines()
            .zip(expected)
            .for_each(|(built, expected)| assert_eq!(built, expected, "{flags}"));
    }
}

#[test]
fn no_text_makes_the_scanner_panic() {
    let pieces = [
        CP_DATA,
        &CP_DATA[..30],
        "0000",
        "0010",
        "0000000",
        "0000001",
        "*",
        " ",
        "  ",
        "\n",
        "\n",
        ":",
        ",",
        "0x",
        "09",
        "9",
        "04",
        "-1",
        "\\",
        "\\x",
        "'",
        "\"",
        "b'",
        "{",
        "}",
        "[",
        "]",
        "(",
        "<",
        ">",
        ".",
        "é",
        "#",
        "/*",
        "+CMT:",
        "AT+CMGS=",
        "\x1b[",
        "=",
        "pdu",
        "h",
        "\u{ff11}",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let text: String = (0..20_000)
        .map(|_| pieces[random.usize(..pieces.len())])
        .collect();
    let run = smstrace_with(&["decode", "-e", "hex"], format!("title\n{text}"));
    assert!(
        run.status == 2 && run.stdout.contains(CP_DATA),
        "{:?}",
        run.stderr.lines().rev().take(3).collect::<Vec<_>>()
    );
}
