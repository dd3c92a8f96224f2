//! SCTP, TCP and UDP: order, copies and gaps.

use super::packets::*;
use super::{expect_hello, only_hello, outcomes, summary};
use crate::support::{check, smstrace_with};

fn twice(packets: Vec<Octets>) -> impl Iterator<Item = Octets> {
    packets
        .into_iter()
        .flat_map(|packet| [packet.clone(), packet])
}

#[test]
fn sctp_copies_and_retransmissions_count_once() {
    expect_hello(pcap(RAW_IP, twice(hello())));
    expect_hello(pcap(RAW_IP, [&hello()[..5], &hello()[2..]].concat()));
}

#[test]
fn sctp_chunks_may_be_bundled_and_fragments_swapped() {
    let (mut association, mut frames) = (Association::new(1, 2), Vec::new());
    for (up, message) in as_m3ua(Sccp(1, 2).whole()) {
        let parts = [
            (2, &message[..10]),
            (0, &message[10..21]),
            (1, &message[21..]),
        ];
        let [first, middle, last] =
            parts.map(|(flags, part)| data_chunk(flags, association.next_tsn(up), part));
        frames.push(association.packet(up, &[first, hex("04000004"), last].concat()));
        frames.push(association.packet(up, &middle));
    }
    assert_eq!(
        only_hello(&check(pcap(RAW_IP, frames)))["frames"],
        serde_json::json!([6, 8, 10, 12])
    );
}

#[test]
fn a_chunk_sent_again_over_another_address_pair_counts_once() {
    let mut frames = hello();
    let mut again = frames[2].clone();
    (again[15], again[19]) = (202, 101);
    frames.insert(3, again);
    // Later than a relay would pass it on.
    expect_hello(timed_pcap(RAW_IP, (0..).step_by(2500).zip(frames)));
}

#[test]
fn made_up_sctp_headers_hide_nothing() {
    let association = Association::new(1, 2);
    let numberings: [fn(u32) -> u32; 2] = [|_| 0, |count| count];
    for tsn in numberings {
        let packet = |(count, (up, message)): (u32, (bool, Octets))| {
            association.packet(up, &data_chunk(3, tsn(count), &message))
        };
        expect_hello(pcap(
            RAW_IP,
            (0..).zip(as_m3ua(Sccp(1, 2).whole())).map(packet),
        ));
    }
}

#[test]
fn silence_is_blamed_unless_an_acknowledgement_shows_that_the_capture_missed_something() {
    let unanswered = hello()[..3].to_vec();
    let run = check(pcap_with_silence(unanswered.clone()));
    assert_eq!((run.status, outcomes(&run)), (1, vec!["failed".to_owned()]));

    let sack = Association::new(1, 2).packet(true, &hex("03000010 00020002 00010000 00000000"));
    let run = check(pcap_with_silence([unanswered, vec![sack]].concat()));
    assert_eq!(
        (run.status, outcomes(&run)),
        (0, vec!["incomplete".to_owned()])
    );
    assert_eq!(summary(&run)["gaps"], 1);
}

#[test]
fn a_missed_chunk_or_segment_is_a_gap_and_no_fault() {
    for mut frames in [hello(), hello_over_tcp(1000)] {
        frames.remove(5);
        let run = check(pcap_with_silence(frames));
        only_hello(&run);
        assert!(summary(&run)["gaps"].as_u64() > Some(0));
    }
}

#[test]
fn what_followed_a_chunk_from_before_the_capture_is_a_gap() {
    // The CP-DATA is sent again after the capture has begun with the end of the connection.
    let frames = hello();
    let run = check(pcap_with_silence([7, 2, 1].map(|at| frames[at].clone())));
    assert_eq!(summary(&run)["gaps"], 1);
    assert_eq!(outcomes(&run), ["incomplete"]);
}

#[test]
fn swapped_tcp_segments_are_no_gap_although_their_acknowledgement_came_first() {
    let (mut connection, mut frames) = (Connection::new(1, 2), Vec::new());
    for (index, (up, sccp)) in Sccp(1, 2).whole().into_iter().enumerate() {
        let message = ipa(0xfd, &sccp);
        let [first, second] = [&message[..5], &message[5..]].map(|part| connection.send(up, part));
        match index {
            2 => frames.extend([connection.send(!up, &[]), second, first]),
            _ => frames.extend([first, second]),
        }
    }
    expect_hello(timed_pcap(RAW_IP, (0..).zip(frames)));
}

#[test]
fn a_cut_packet_is_one_gap_and_no_malformed_message() {
    let mut frames = hello();
    frames[3].truncate(76);
    let run = check(pcap_with_silence(frames));
    only_hello(&run);
    assert_eq!(
        (
            &summary(&run)["gaps"],
            &summary(&run)["unreadable"]["cut-packets"]
        ),
        (&1.into(), &1.into())
    );
}

#[test]
fn tcp_segments_may_be_of_any_size_repeated_and_swapped() {
    for size in [1, 2, 7, 1000] {
        expect_hello(timed_pcap(RAW_IP, (0..).zip(twice(hello_over_tcp(size)))));
    }
    let mut frames = hello_over_tcp(5);
    for index in (1..frames.len() - 1).step_by(2) {
        let is_first_of_its_end = !frames[..index]
            .iter()
            .any(|frame| frame[15] == frames[index][15]);
        if frames[index][15] == frames[index + 1][15] && !is_first_of_its_end {
            frames.swap(index, index + 1);
        }
    }
    expect_hello(timed_pcap(RAW_IP, (0..).zip(frames)));
}

#[test]
fn a_tcp_segment_may_overlap_the_one_before() {
    let (mut connection, mut frames) = (Connection::new(1, 2), Vec::new());
    for (up, sccp) in Sccp(1, 2).whole() {
        let (message, start) = (ipa(0xfd, &sccp), connection.next);
        frames.push(connection.send(up, &message[..5]));
        connection.next = start;
        frames.push(connection.send(up, &message));
    }
    expect_hello(pcap(RAW_IP, frames));
}

#[test]
fn a_tcp_stream_is_joined_in_the_middle_of_a_message() {
    let mut connection = Connection::new(1, 2);
    let mut rest_of_another = Some(hex(SUBMIT));
    let frames = Sccp(1, 2).whole().into_iter().map(|(up, sccp)| {
        let octets = [rest_of_another.take().unwrap_or_default(), ipa(0xfd, &sccp)].concat();
        connection.send(up, &octets)
    });
    assert_eq!(expect_hello(pcap(RAW_IP, frames))["imsi"], IMSI);
}

#[test]
fn a_segment_behind_a_hole_is_read_before_its_deadline_passes() {
    let mut frames = hello_over_tcp(1000)[..5].to_vec();
    frames.remove(3);
    let transfer = only_hello(&check(pcap_with_silence(frames)));
    assert_eq!(transfer["frames"], serde_json::json!([3, 4]));
}

#[test]
fn a_mirrored_datagram_is_a_copy_but_one_seconds_later_is_a_retransmission() {
    let log = EXCHANGE.map(|(up, cp)| ipv4([1, 1], 17, &gsmtap(up, cp)));
    let mirrored = (0..)
        .map(|index| index / 2 * 300 + index % 2)
        .zip(twice(log.to_vec()));
    expect_hello(timed_pcap(RAW_IP, mirrored));

    let repeated = [(0, log[0].clone())]
        .into_iter()
        .chain((8000..).step_by(100).zip(log));
    assert_eq!(
        check(timed_pcap(RAW_IP, repeated)).records("transfer")[0]["retransmissions"],
        1
    );
}

#[test]
fn decode_as_overrides_the_content() {
    let file = pcap(RAW_IP, hello());
    let status = |rule: &str| smstrace_with(&["check", "--decode-as", rule, "-"], &file).status;
    assert_eq!(
        ["40002=none", "40002=sgs", "sctp.port==40001,m3ua", "7=none"].map(status),
        [3, 3, 0, 0]
    );
    let run = smstrace_with(&["check", "--decode-as", "40002=ucp", "-"], &file);
    assert!(
        run.status == 2 && run.stderr.contains("sigtran"),
        "{}",
        run.stderr
    );
}
