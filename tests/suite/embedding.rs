//! The public checker gives what the command gives.

use std::io::Cursor;
use std::time::{Duration, UNIX_EPOCH};

use pcap_file::pcap::PcapParser;
use serde_json::Value;
use smstrace::checker::{Checker, Config, Frame};
use smstrace::record::Record;
use smstrace::{Rule, Severity};

use crate::support::{smstrace, smstrace_with};

fn capture() -> Vec<u8> {
    smstrace(&[
        "generate",
        "--transfers",
        "400",
        "--failures",
        "0.2",
        "-o",
        "-",
    ])
    .octets
}

fn frames(capture: &[u8]) -> Vec<(Duration, Vec<u8>)> {
    let (mut rest, parser) = PcapParser::new(capture).unwrap();
    std::iter::from_fn(|| {
        let (next, packet) = parser.next_packet(rest).ok()?;
        rest = next;
        Some((packet.timestamp(), packet.data().to_vec()))
    })
    .collect()
}

fn json(record: Record) -> Value {
    serde_json::from_str(&serde_json::to_string(&record).unwrap()).unwrap()
}

#[test]
fn frames_and_a_reader_give_the_records_of_the_command() {
    let capture = capture();
    let flags = ["check", "--json", "--deny", "rp-error", "-"];
    let expected = smstrace_with(&flags, &capture).json_lines();
    assert!(expected.iter().any(|record| record["severity"] == "error"));
    let mut config = Config::default();
    config.deny(Rule::named("rp-error").unwrap());

    let (mut checker, mut fed) = (Checker::new("-", &config), Vec::new());
    for (time, octets) in frames(&capture) {
        checker.feed(Frame::new(UNIX_EPOCH + time, 1, &octets));
        fed.extend(std::iter::from_fn(|| checker.poll()).map(json));
    }
    assert!(!fed.is_empty(), "records come before the end");
    fed.extend(checker.finish().map(json));
    assert_eq!(fed, expected);

    let read = Checker::read("-", &config, Cursor::new(capture));
    let read: Vec<_> = read.map(|record| json(record.unwrap())).collect();
    assert_eq!(read, expected);
}

#[test]
fn damage_follows_the_records_of_what_could_be_read() {
    let mut capture = capture();
    capture.truncate(capture.len() - 3);
    let mut records: Vec<_> =
        Checker::read("cut", &Config::default(), Cursor::new(capture)).collect();
    let error = records.pop().unwrap().unwrap_err();
    assert!(error.to_string().contains("cut short"), "{error}");
    assert!(matches!(records.last(), Some(Ok(Record::Summary(_)))));
}

#[test]
fn deadlines_pass_on_a_quiet_link() {
    let capture = smstrace(&["generate", "--rule", "cp-ack-missing", "-o", "-"]).octets;
    let mut frames = frames(&capture);
    let (end, _idle) = frames.pop().unwrap();
    let mut checker = Checker::new("-", &Config::default());
    for (time, octets) in frames {
        checker.feed(Frame::new(UNIX_EPOCH + time, 1, &octets));
    }
    let is_alarm = |record: Record| matches!(record, Record::Finding(finding) if finding.severity > Severity::Note);
    assert!(!std::iter::from_fn(|| checker.poll()).any(is_alarm));
    checker.idle_until(UNIX_EPOCH + end);
    assert!(std::iter::from_fn(|| checker.poll()).any(is_alarm));
}

#[test]
fn a_config_refuses_unknown_names() {
    let mut config = Config::default();
    assert!(config.limit("tr1m-max", Duration::MAX).is_ok());
    let error = config.limit("tr1m", Duration::ZERO).unwrap_err();
    assert!(error.to_string().contains("tr1m-max"));
    assert!(config.decode_as(5088, "sip").is_ok());
    assert!(config.decode_as(5088, "smtp").is_err());
}

#[test]
fn a_subscriber_in_the_config_gives_a_delivery_its_number() {
    let script = "down rp 010607915155550501f00018040c9144770009103200004230504130700005c8329bfd06 imsi=001010000000002";
    let mut config = Config::default();
    assert!(config.subscriber("00101 two", "1").is_err());
    config
        .subscriber("001010000000002", "+447700900124")
        .unwrap();
    let records =
        Checker::read("-", &config, Cursor::new(script)).map(|record| json(record.unwrap()));
    let messages: Vec<_> = records
        .filter(|record| record["record"] == "message")
        .collect();
    assert_eq!(messages[0]["to"], "447700900124");
}
