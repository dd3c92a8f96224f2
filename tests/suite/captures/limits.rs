//! Inputs that are made to exhaust a reader.

use super::files::Pcapng;
use super::packets::*;
use super::{only_hello, summary};
use crate::support::check;

/// Checks these frames and then a flawless transfer, and gives the summary.
#[track_caller]
fn survives(frames: impl IntoIterator<Item = Octets>) -> serde_json::Value {
    let run = check(timed_pcap(
        RAW_IP,
        frames.into_iter().chain(hello()).map(|frame| (0, frame)),
    ));
    only_hello(&run);
    summary(&run)
}

#[test]
fn a_record_that_claims_4_gib_is_refused() {
    let pcapng = [Pcapng::new(false).octets, le(&[6, 0xffff_fffc, 0, 0])].concat();
    let pcap = [pcap(RAW_IP, []), le(&[0, 0, u32::MAX, u32::MAX])].concat();
    for file in [pcapng, pcap] {
        let run = check(file);
        assert_eq!(run.status, 2);
        assert!(run.stderr.contains("the limit is 16 MiB"), "{}", run.stderr);
    }
}

#[test]
fn absurd_time_stamps_and_resolutions_are_survived() {
    for resolution in [0, 9, 38, 0xff] {
        let mut file = Pcapng::new(false);
        file.interface(RAW_IP, resolution);
        file.packet(0, u64::MAX, &[0; 20]);
        hello().iter().for_each(|packet| file.packet(0, 1, packet));
        file.packet(0, u64::MAX, &[0; 20]);
        only_hello(&check(file.octets));
    }
}

#[test]
fn tunnels_end_at_a_depth() {
    let nested = (0..2000).fold(hello().remove(2), |packet, _| ipv4([8, 9], 4, &packet));
    assert_eq!(survives([nested])["unreadable"]["deep-tunnels"], 1);
}

#[test]
fn fragments_that_never_complete_are_evicted() {
    let packet = ipv4([8, 9], 17, &[0; 100]);
    let summary = survives((0..5000).map(|id| fragments(&packet, id).remove(1)));
    assert!(summary["evicted"]["ip-fragments"].as_u64() > Some(3000));
}

#[test]
fn an_endless_sctp_message_is_given_up() {
    let mut association = Association::new(8, 9);
    let summary = survives((0..200).map(|index| {
        let chunk = data_chunk(
            if index == 0 { 2 } else { 0 },
            association.next_tsn(true),
            &[0; 1000],
        );
        association.packet(true, &chunk)
    }));
    assert!(summary["evicted"]["sctp-fragments"].as_u64() > Some(0));
}

#[test]
fn any_number_of_other_tcp_connections_evicts_nothing() {
    let stranger = |port| {
        Connection {
            port,
            ..Connection::new(8, 9)
        }
        .send(true, b"GET / HTTP/1.1\r\n")
    };
    assert_eq!(
        survives((0..20_000).map(stranger))["evicted"],
        serde_json::json!({})
    );
}
