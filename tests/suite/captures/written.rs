//! What other programs write: Wireshark's exports, text2pcap, SCAT, QCSuper and srsRAN.

use super::packets::*;
use super::*;
use crate::support::{smstrace, tshark};

const EXPORTED_PDU: u32 = 252;
const TCP: u8 = 2;
const UDP: u8 = 3;

/// `name` has its tag, and `more` holds any further tags.
fn exported((tag, name): (u8, &str), port_type: u8, up: bool, more: &str, pdu: &[u8]) -> Octets {
    let ([from, to], name) = (ends(up, 1, 2), padded(name.into()));
    let tags = format!(
        "00{tag:02x} {:04x} {} 0014 0004 c00002{from:02x} 0015 0004 c00002{to:02x} \
         0018 0004 000000{port_type:02x} 0019 0004 0000f0{from:02x} 001a 0004 0000f0{to:02x} \
         {more} 0000 0000",
        name.len(),
        hex::encode(name)
    );
    after(&tags, pdu)
}

/// An MO transfer over IMS.
fn sip() -> Vec<(bool, Octets)> {
    let message = |up, start: &str, call: u8, body: &[u8]| {
        let header = format!(
            "{start}\r\nVia: SIP/2.0/TCP 192.0.2.{call};branch=z9hG4bK{call}\r\nCall-ID: {call}\r\n\
             From: <{}>;tag=1\r\nTo: <{}>\r\nCSeq: 1 MESSAGE\r\n{}\
             Content-Type: application/vnd.3gpp.sms\r\nContent-Length: {}\r\n\r\n",
            ends(call == 1, "tel:+447700900456", "sip:gw.example")[0],
            ends(call == 1, "tel:+447700900456", "sip:gw.example")[1],
            if call == 2 { "In-Reply-To: 1\r\n" } else { "" },
            body.len()
        );
        (up, [header.as_bytes(), body].concat())
    };
    vec![
        message(
            true,
            "MESSAGE sip:gw.example SIP/2.0",
            1,
            &hex(&SUBMIT[6..]),
        ),
        message(false, "SIP/2.0 202 Accepted", 1, &[]),
        message(false, "MESSAGE tel:+447700900456 SIP/2.0", 2, &[3, 5]),
        message(true, "SIP/2.0 200 OK", 2, &[]),
    ]
}

/// The exchange in the plain NAS transports of 5GS.
fn nas_5gs() -> [(bool, Octets); 4] {
    EXCHANGE.map(|(up, cp)| {
        let kind = if up { 0x67 } else { 0x68 };
        (
            up,
            hex(&format!("7e00{kind:02x}02 {:04x} {cp}", cp.len() / 2)),
        )
    })
}

#[test]
fn an_export_of_udp_payloads_is_read_whatever_names_them() {
    for name in [(14, "udp.port"), (13, "sip_udp"), (12, "data")] {
        let frames = (sip().into_iter()).map(|(up, pdu)| exported(name, UDP, up, "", &pdu));
        expect_hello(pcap(EXPORTED_PDU, frames));
    }
}

#[test]
fn an_export_of_tcp_payloads_has_each_split_message_twice() {
    let mut next = [1, 1];
    let frames = sip().into_iter().flat_map(|(up, pdu)| {
        let [sequence, acknowledged] = ends(up, next[0], next[1]);
        next[usize::from(!up)] += pdu.len();
        let numbers =
            format!("0022 0013 0001 {sequence:08x} 00000000 {acknowledged:08x} 00 0018 0000");
        [&pdu[..60], &pdu].map(|part| exported((14, "tcp.port"), TCP, up, &numbers, part))
    });
    expect_hello(pcap(EXPORTED_PDU, frames));
}

#[test]
fn sip_from_several_tls_records_counts_once() {
    let frames = (0..).step_by(100).zip(sip()).flat_map(|(time, (up, pdu))| {
        let export = |time, name, part| (time, exported((12, name), TCP, up, "", part));
        [
            export(time, "sip.tcp", &pdu[..pdu.len() - 2]),
            export(time + 1, "sip.tcp", &pdu),
            export(time + 1, "sip", &pdu),
        ]
    });
    expect_hello(timed_pcap(EXPORTED_PDU, frames));
}

#[test]
fn http2_is_read_from_an_export_of_tls() {
    let capture = smstrace(&[
        "generate",
        "--transfers",
        "3",
        "--carrier",
        "sbi",
        "-o",
        "-",
    ])
    .octets;
    let (mut rest, parser) = pcap_file::pcap::PcapParser::new(&capture).unwrap();
    let mut frames = Vec::new();
    while let Ok((next, packet)) = parser.next_packet(rest) {
        rest = next;
        let (ip, tcp) = packet.data()[14..].split_at(20);
        if ip[9] != 6 {
            continue;
        }
        let [from, to, source, destination] =
            [&ip[12..16], &ip[16..], &tcp[..2], &tcp[2..4]].map(hex::encode);
        let tags = format!(
            "000c 0008 6874747032000000 0014 0004 {from} 0015 0004 {to} 0018 0004 00000002 \
             0019 0004 0000{source} 001a 0004 0000{destination} 0000 0000"
        );
        let payload = &tcp[usize::from(tcp[12] >> 4) * 4..];
        frames.extend((!payload.is_empty()).then(|| after(&tags, payload)));
    }
    assert_eq!(outcomes(&check(pcap(EXPORTED_PDU, frames))), ["acked"; 3]);
}

#[test]
#[ignore = "needs tshark"]
fn what_tshark_exports_is_judged_as_the_original() {
    let folder = tempfile::tempdir().unwrap();
    let [original, export] = ["original", "export"].map(|name| folder.path().join(name));
    for (carrier, layer) in [
        ("a", 3),
        ("s1", 3),
        ("sip", 4),
        ("sbi", 4),
        ("gsup", 4),
        ("um", 4),
        ("sip", 7),
    ] {
        let flags = [
            "generate",
            "--transfers",
            "20",
            "--failures",
            "30%",
            "-o",
            "-",
            "--carrier",
        ];
        let capture = smstrace(&[&flags[..], &[carrier]].concat()).octets;
        std::fs::write(&original, &capture).unwrap();
        let tap = format!("OSI layer {layer}");
        tshark(&original, &["-U", &tap, "-w", export.to_str().unwrap()]);
        let exported = outcomes(&check(std::fs::read(&export).unwrap()));
        assert_eq!(exported, outcomes(&check(capture)), "{carrier}, {tap}");
    }
}

#[test]
fn bare_cp_is_read_under_any_user_link_type_and_so_is_a_broken_message_after_it() {
    for link_type in [147, 148, 162] {
        expect_hello(pcap(link_type, EXCHANGE.map(|(_, cp)| hex(cp))));
    }
    let run = check(pcap(147, [hex(SUBMIT), hex("8904"), hex("8901090305")]));
    assert!(!run.alarms().is_empty(), "{}", run.stdout);
    assert_eq!(summary(&run)["unreadable"], serde_json::json!({}));
}

#[test]
fn scat_wraps_its_ims_log_in_udp() {
    let frames = sip().into_iter().map(|(up, pdu)| {
        let inner = ipv4(ends(up, 2, 1), 17, &udp(ends(up, 50_600, 5060), &pdu));
        ipv4([9, 9], 17, &udp([13_337, 47_290], &inner))
    });
    expect_hello(pcap(RAW_IP, frames));
}

#[test]
fn srsran_has_a_link_type_for_5gs() {
    expect_hello(pcap(151, nas_5gs().map(|(_, nas)| nas)));
}

#[test]
fn qcsuper_writes_5g_as_raw_logs_of_several_versions() {
    // The version, the place of the channel, that of UL-DCCH, and the octets after the length.
    for (version, place, uplink, padding) in [
        (9, 17, 8, 0),
        (14, 16, 8, 0),
        (17, 24, 8, 0),
        (26, 24, 9, 4),
    ] {
        let frames = nas_5gs().map(|(up, nas)| {
            // An information transfer has 9 bits before the length uplink, and 11 downlink.
            let (start, shift) = if up { (0x3a00, 7) } else { (0x2880, 5) };
            let mut rrc = u16::to_be_bytes(start).to_vec();
            for octet in [nas.len() as u8].into_iter().chain(nas) {
                let [high, low] = (u16::from(octet) << shift).to_be_bytes();
                *rrc.last_mut().unwrap() |= high;
                rrc.push(low);
            }
            let mut record = vec![0; place + 7 + padding];
            (record[0], record[place]) = (version, if up { uplink } else { 4 });
            record[place + 5] = rrc.len() as u8;
            ipv4([0, 0], 17, &udp([47_928; 2], &[record, rrc].concat()))
        });
        expect_hello(pcap(RAW_IP, frames));
    }
    let unknown = ipv4([0, 0], 17, &udp([47_928; 2], &hex("63000000 0102")));
    assert!(check(pcap(RAW_IP, [unknown])).stderr.contains("QCSuper"));
}

#[test]
fn microseconds_may_pass_a_million_also_in_a_packet_that_is_cut() {
    let mut file = pcap(RAW_IP, []);
    let other = ipv4([8, 9], 1, &[0; 8]);
    for (index, frame) in hello().into_iter().chain([other]).enumerate() {
        let len = frame.len() as u32;
        let original = if frame[9] == 1 { 1500 } else { len };
        file.extend(le(&[
            1_700_000_000,
            900_000 + 300_000 * index as u32,
            len,
            original,
        ]));
        file.extend(frame);
    }
    assert_eq!(expect_hello(file)["duration"], 0.9);
}
