use super::*;
use crate::captures::packets::{ipv4, pcap, udp};

/// Of `ciphered-s1.pcap`, whose two attaches end with this frame.
const KASME: &str = "eaad2886c286bd2329fb93660bd236e65952ec0d5e02f936b264b5d02177027b";
const ATTACHED: usize = 18;

fn transfers(run: &Run) -> Vec<String> {
    assert_eq!(run.alarms(), [""; 0]);
    columns(
        &run.records("transfer"),
        &["kind", "imsi", "outcome", "text"],
    )
}

fn all_three() -> [String; 3] {
    [
        format!("mo {FIRST} acked See you at six"),
        format!("mt {SECOND} rejected See you at six"),
        format!("mo {FIRST} acked Much later"),
    ]
}

#[test]
fn k_opens_a_phone_that_comes_back_from_idle() {
    let run = check(sample("lab.keys"), &sample("ciphered-s1.pcap"));
    assert_eq!(transfers(&run), all_three()[..2]);
    assert_eq!(
        (sources(&run), obstacles(&run)),
        (vec!["nas sim".to_owned()], vec![])
    );
}

/// Each has a second authentication under the first one's keys, and misses 600 messages.
#[test]
fn a_capture_of_the_whole_core_needs_no_file() {
    for (name, source) in [
        ("ciphered-s1-s6a.pcap", "nas s6a"),
        ("ciphered-n2-nausf.pcap", "nas nausf"),
    ] {
        let run = check("", &sample(name));
        assert_eq!(transfers(&run), all_three(), "{name}");
        assert_eq!(sources(&run), [source]);
    }
}

fn n2_alone() -> Vec<u8> {
    const SCTP: u8 = 132;
    let capture = sample("ciphered-n2-nausf.pcap");
    let frames = pieces(&capture);
    part("ciphered-n2-nausf.pcap", |number| {
        frames[number][16 + 9] == SCTP
    })
}

#[test]
fn the_mac_tells_which_sim_of_many_with_one_k_is_behind_a_concealed_suci() {
    let keys = text("lab.keys");
    let shared = keys.lines().find(|line| line.contains(FIRST)).unwrap();
    let others =
        (200..250).map(|number| shared.replace(FIRST, &format!("001010000000{number}")) + "\n");
    let run = check(others.collect::<String>() + &keys, &n2_alone());
    assert_eq!(transfers(&run), all_three());
}

#[test]
fn a_late_start_needs_the_session_key() {
    let late = part("ciphered-s1.pcap", |number| number > ATTACHED);
    let run = check(format!("imsi={FIRST} kasme={KASME}"), &late);
    assert_eq!(transfers(&run), all_three()[..1]);
    let run = check(sample("lab.keys"), &late);
    assert_eq!(
        (run.status, obstacles(&run)),
        (3, vec!["no-authentication -".to_owned()])
    );
}

#[test]
fn the_summary_says_whose_key_is_wrong_and_whose_is_missing() {
    let keys = spoil(&text("lab.keys"), FIRST).replace(SECOND, "001010000000103");
    let capture = sample("ciphered-s1.pcap");
    let run = check(&keys, &capture);
    assert_eq!((run.status, texts(&run)), (3, vec![]));
    for expected in [format!("wrong-key {FIRST}"), format!("no-key {SECOND}")] {
        assert!(obstacles(&run).contains(&expected), "{:?}", obstacles(&run));
    }
    let said = with_keys(&["check"], &keys, &capture).stderr;
    assert!(
        said.contains(&format!("(IMSI {FIRST}): no key that was given fits")),
        "{said}"
    );
    let redacted = with_keys(&["check", "--json", "--redact"], &keys, &capture);
    assert!(!(redacted.stdout + &redacted.stderr).contains("00101000"));
}

#[test]
fn a_phone_with_a_wrong_key_is_not_said_to_lack_its_authentication_when_it_returns() {
    let keys = spoil(&spoil(&text("lab.keys"), FIRST), SECOND);
    let run = check(keys, &sample("ciphered-s1.pcap"));
    assert_eq!(
        summary_rows(&run, "undeciphered", &["reason"]),
        ["wrong-key"; 3]
    );
}

/// The NAS messages of the first phone in `ciphered-s1.pcap`, each with whether it goes up.
fn first_phone() -> Vec<(bool, Vec<u8>)> {
    let capture = part(
        "ciphered-s1.pcap",
        |number| matches!(number, 1..=7 | 19..=23),
    );
    let message = |frame: &&[u8]| {
        let at = frame[64..]
            .windows(3)
            .position(|it| it == [0, 26, 0])
            .unwrap()
            + 64
            + 4;
        (
            frame[16 + 15] == 10,
            frame[at + 1..][..frame[at].into()].to_vec(),
        )
    };
    pieces(&capture)[1..].iter().map(message).collect()
}

fn handset_log(messages: Vec<(bool, Vec<u8>)>) -> Vec<u8> {
    const LTE_NAS: u8 = 0x12;
    let frame = |(is_up, nas): (bool, Vec<u8>)| {
        let header = [
            2,
            4,
            LTE_NAS,
            0,
            u8::from(is_up) << 6,
            0,
            0,
            0,
            0,
            0,
            0,
            0,
            1,
            0,
            0,
            0,
        ];
        ipv4(
            [1, 1],
            17,
            &udp([4729, 4729], &[&header[..], &nas].concat()),
        )
    };
    pcap(101, messages.into_iter().map(frame))
}

#[test]
fn a_phones_log_is_deciphered_too() {
    let run = check(sample("lab.keys"), &handset_log(first_phone()));
    assert_eq!(transfers(&run), all_three()[..1]);
}

#[test]
fn once_a_cipher_is_chosen_nothing_passes_for_plain_esm() {
    let mut messages = first_phone()[..4].to_vec();
    messages.push((true, vec![0x27, 1, 2, 3, 4, 0, 0x52, 0x00, 0xc2]));
    let run = check("", &handset_log(messages));
    assert_eq!(run.records("summary")[0]["undeciphered"][0]["count"], 1);
}

#[test]
fn a_message_whose_mac_is_wrong_is_not_deciphered() {
    let mut messages = first_phone();
    *messages[8].1.last_mut().unwrap() ^= 1;
    let run = check(sample("lab.keys"), &handset_log(messages));
    assert!(!run.stdout.contains("See you"));
    assert_eq!(run.records("summary")[0]["undeciphered"][0]["count"], 1);
}
