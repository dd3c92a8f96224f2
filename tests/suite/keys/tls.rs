use super::*;
use crate::captures::packets::{le, padded};
use crate::support::tshark;

const CAPTURE: &str = "ciphered-tls.pcap";
/// Each message names what protected it. Of the two with CBC, the second is ciphered before it is signed.
const ALL: [&str; 6] = [
    "TLSv1.3 TLS-AES-256-GCM-SHA384",
    "TLSv1.3 TLS-AES-256-GCM-SHA384 again",
    "TLSv1.2 AES128-GCM-SHA256",
    "TLSv1.2 CHACHA20-POLY1305",
    "TLSv1.2 AES128-SHA",
    "TLSv1.2 AES256-SHA384",
];

#[test]
fn a_key_log_opens_each_kind_of_record() {
    let run = check(sample("lab.keylog"), &sample(CAPTURE));
    assert_eq!((run.status, texts(&run)), (0, ALL.map(String::from).into()));
    assert_eq!(run.records("summary")[0]["deciphered"][0]["count"], 5);
    assert_eq!(obstacles(&run), [""; 0]);
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_the_same_texts() {
    let testdata = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata");
    let option = format!("tls.keylog_file:{}", testdata.join("lab.keylog").display());
    let flags = [
        "-o",
        &option,
        "-Y",
        "gsm_sms",
        "-T",
        "fields",
        "-e",
        "gsm_sms.sms_text",
    ];
    assert!(tshark(&testdata.join(CAPTURE), &flags).lines().eq(ALL));
}

#[test]
fn the_secrets_of_the_handshake_are_not_needed() {
    let log = text("lab.keylog").replace("HANDSHAKE_TRAFFIC_SECRET", "SOMETHING_ELSE");
    let run = check(log, &sample(CAPTURE));
    assert_eq!(
        (texts(&run), obstacles(&run)),
        (ALL.map(String::from).into(), vec![])
    );
}

#[test]
fn the_sequence_numbers_are_found_again_after_a_gap() {
    let run = check(
        sample("lab.keylog"),
        &part(CAPTURE, |number| !matches!(number, 8..=11)),
    );
    assert_eq!(
        (run.status, texts(&run)),
        (0, ALL[1..].iter().map(|&it| it.into()).collect())
    );
}

#[test]
fn a_wrong_secret_and_a_missed_handshake_are_told_apart() {
    let log = spoil(&text("lab.keylog"), "CLIENT_RANDOM");
    let run = check(log, &part(CAPTURE, |number| number > 7));
    assert_eq!(texts(&run), ALL[3..]);
    assert_eq!(obstacles(&run), ["wrong-key -", "no-handshake -"]);
}

/// The sample as pcapng, with its key log in a Decryption Secrets Block.
pub fn with_secrets_inside() -> Vec<u8> {
    let block = |kind: u32, body: Vec<u8>| {
        let body = padded(body);
        let length = le(&[body.len() as u32 + 12]);
        [le(&[kind]), length.clone(), body, length].concat()
    };
    let (log, capture) = (sample("lab.keylog"), sample(CAPTURE));
    let mut file = block(0x0a0d_0d0a, le(&[0x1a2b_3c4d, 1, u32::MAX, u32::MAX]));
    file.extend(block(1, le(&[101, 65_535])));
    file.extend(block(
        10,
        [le(&[0x544c_534b, log.len() as u32]), log].concat(),
    ));
    for (number, frame) in (0..).zip(&pieces(&capture)[1..]) {
        file.extend(block(
            6,
            [&le(&[0, 0, number * 20_000]), &frame[8..]].concat(),
        ));
    }
    file
}

#[test]
fn secrets_inside_a_pcapng_need_no_file() {
    let run = check("", &with_secrets_inside());
    assert_eq!(texts(&run), ALL);
    assert_eq!(sources(&run), ["tls pcapng"]);
}
