//! Link types, IP and tunnels.

use super::packets::*;
use super::{expect_hello, summary};
use crate::support::{check, tshark};

pub type Wrap = fn(&[u8]) -> Octets;

const MACS: &str = "020000000001 020000000002";

fn in_udp(port: u16, payload: &[u8]) -> Octets {
    ipv4([8, 9], 17, &udp([50_000, port], payload))
}

fn in_gre(header: &str, payload: &[u8]) -> Octets {
    ipv4([8, 9], 47, &after(header, payload))
}

fn hosts(packet: &[u8]) -> [u8; 2] {
    [packet[15], packet[19]]
}

/// Null encryption, with a check value of this length.
fn esp(protocol: u8, payload: &[u8], check_len: usize) -> Octets {
    let padding: Octets = (1..=(payload.len() + 2).wrapping_neg() as u8 % 4).collect();
    let trailer = [padding.len() as u8, protocol];
    [
        &hex("00001234 00000001"),
        payload,
        &padding,
        &trailer,
        &vec![0xc7; check_len],
    ]
    .concat()
}

/// Each makes a frame of its link type from an IPv4 packet.
#[rustfmt::skip]
pub const WRAPS: &[(&str, u32, Wrap)] = &[
    ("Ethernet with a trailer", 1, |ip| [ethernet(ip), vec![0xee; 4]].concat()),
    ("two VLAN tags", 1, |ip| after(&format!("{MACS} 88a8 0001 8100 0002 0800"), ip)),
    ("SNAP", 1, |ip| after(&format!("{MACS} {:04x} aaaa03 000000 0800", ip.len() + 8), ip)),
    ("PPPoE", 1, |ip| after(&format!("{MACS} 8864 1100 0001 {:04x} 0021", ip.len() + 2), ip)),
    ("MPLS", 1, |ip| after(&format!("{MACS} 8847 00064040 00065140"), ip)),
    ("a pseudowire", 1, |ip| after(&format!("{MACS} 8847 00065140 00000000"), &ethernet(ip))),
    ("loopback", 0, |ip| after("02000000", ip)),
    ("OpenBSD loopback", 108, |ip| after("00000002", ip)),
    ("raw IPv4", 228, <[u8]>::to_vec),
    ("cooked", 113, |ip| after("0000 0304 0006 0000000000000000 0800", ip)),
    ("cooked v2", 276, |ip| after("0800 0000 00000001 fffe 00 00 0000000000000000", ip)),
    ("PPP", 9, |ip| after("ff03 0021", ip)),
    ("Cisco HDLC", 104, |ip| after("0f00 0800", ip)),
    ("NFLOG", 239, |ip| [hex("02000000 05000a00 00000000"), le(&[9 << 16 | (ip.len() as u32 + 4)]), ip.to_vec()].concat()),
    ("PPI", 192, |ip| after("0000 0800 01000000", &ethernet(ip))),
    ("SCTP alone", 248, |ip| ip[20..].to_vec()),
    ("an exported packet", 252, |ip| after("000c 0004 69700000 0000 0000", ip)),
    ("offloaded", 101, |ip| [&ip[..2], &[0, 0], &ip[4..]].concat()),
    ("IPv6 with options", 101, |ip| ipv6(hosts(ip), 0, &after("8400 0104 00000000", &ip[20..]))),
    ("IP in IPv6", 101, |ip| ipv6([8, 9], 4, ip)),
    ("AH", 101, |ip| ipv4(hosts(ip), 51, &after("8401 0000 00001234 00000001", &ip[20..]))),
    ("GRE with a key", 101, |ip| in_gre("2000 0800 00000007", ip)),
    ("ERSPAN II", 101, |ip| in_gre("1000 88be 00000001 1001000100000000", &ethernet(ip))),
    ("ERSPAN III", 101, |ip| in_gre("1000 22eb 00000001 200100010000000000000000", &ethernet(ip))),
    ("VXLAN", 101, |ip| in_udp(4789, &after("08000000 00000100", &ethernet(ip)))),
    ("Geneve", 101, |ip| in_udp(6081, &after("0100 6558 00000100 01020300", &ethernet(ip)))),
    ("GTP-U with an extension", 101, |ip| in_udp(2152, &after(&format!("34ff {:04x} 00000001 00000085 01100100", ip.len() + 8), ip))),
    ("TZSP", 101, |ip| in_udp(37_008, &after("01 00 0001 00 01", &ethernet(ip)))),
    ("SCTP in UDP", 101, |ip| ipv4(hosts(ip), 17, &udp([9899; 2], &ip[20..]))),
    ("ESP tunnel", 101, |ip| ipv4([8, 9], 50, &esp(4, ip, 12))),
    ("ESP through a NAT", 101, |ip| in_udp(4500, &esp(4, ip, 16))),
];

#[test]
fn every_link_type_and_tunnel_gives_the_same_transfer() {
    for (name, link_type, wrap) in WRAPS {
        println!("{name}");
        let transfer = expect_hello(pcap(*link_type, hello().iter().map(|ip| wrap(ip))));
        assert_eq!(transfer["imsi"], IMSI);
    }
}

#[test]
#[ignore = "needs tshark"]
fn wireshark_finds_the_same_text_in_those_frames() {
    let file = tempfile::NamedTempFile::new().unwrap();
    // It guesses at a pseudowire by the makers of its Ethernet addresses.
    for (name, link_type, wrap) in WRAPS.iter().filter(|wrap| wrap.0 != "a pseudowire") {
        std::fs::write(&file, pcap(*link_type, hello().iter().map(|ip| wrap(ip)))).unwrap();
        let options = "-d sctp.port==40002,m3ua -o esp.enable_null_encryption_decode_heuristic:TRUE \
                       -Y gsm_sms -T fields -e gsm_sms.sms_text";
        assert_eq!(
            tshark(file.path(), &options.split(' ').collect::<Vec<_>>()),
            "Hello\n",
            "{name}"
        );
    }
}

#[test]
fn a_user_link_type_is_read_by_its_content() {
    expect_hello(pcap(147, hello()));
    expect_hello(pcap(
        150,
        as_m3ua(Sccp(1, 2).whole())
            .into_iter()
            .map(|(_, message)| message),
    ));
}

#[test]
fn fragments_are_joined_in_any_order_and_when_seen_twice() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut frames = Vec::new();
    for (id, packet) in (1..).zip(hello()) {
        let mut parts = [fragments(&packet, id), fragments(&packet, id)].concat();
        random.shuffle(&mut parts);
        frames.extend(parts);
    }
    let file = timed_pcap(RAW_IP, (0..).zip(frames));
    expect_hello(&file);
    assert_eq!(summary(&check(file))["unreadable"], serde_json::json!({}));
}

#[test]
fn ipv6_fragments_are_joined() {
    let split = |(id, packet): (u32, Octets)| {
        let (first, second) = packet[20..].split_at(32);
        [(32, second), (1, first)].map(|(place, part)| {
            ipv6(
                hosts(&packet),
                44,
                &after(&format!("8400 {place:04x} {id:08x}"), part),
            )
        })
    };
    expect_hello(pcap(RAW_IP, (1..).zip(hello()).flat_map(split)));
}

#[test]
fn a_datagram_quoted_in_icmp_is_not_read() {
    let quoted = |packet: Octets| ipv4([2, 1], 1, &after("0303 0000 00000000", &packet));
    let run = check(pcap(RAW_IP, hello().into_iter().map(quoted)));
    assert_eq!(run.status, 3);
    assert!(run.stderr.contains("ICMP"), "{}", run.stderr);
}

#[test]
fn what_cannot_be_read_is_counted_with_a_cure() {
    let mut random = fastrand::Rng::with_seed(3);
    let ciphered = (0..20_000).map(|_| ipv4([1, 2], 50, &[(); 64].map(|()| random.u8(..))));
    let tls = Connection::new(1, 2).send(true, &hex("1703030004 01020304"));
    let first_fragment = fragments(&hello()[0], 1).remove(0);
    let mut cut = pcap(RAW_IP, [hello()[2][..60].to_vec()]);
    cut[36] += 40;
    for (file, name, count, cure) in [
        (pcap(RAW_IP, ciphered), "ciphered-esp", 20_000, "--keys"),
        (pcap(RAW_IP, [tls]), "tls", 1, "key log"),
        (
            pcap(RAW_IP, [first_fragment]),
            "missing-ip-fragments",
            1,
            "filter by host",
        ),
        (cut, "cut-packets", 1, "-s 0"),
        (pcap(127, hello()), "unknown-link-type", 8, "Export PDUs"),
    ] {
        let run = check(file);
        assert_eq!(
            (run.status, &summary(&run)["unreadable"][name]),
            (3, &count.into()),
            "{name}"
        );
        assert!(run.stderr.contains(cure), "{}", run.stderr);
    }
}

#[test]
fn random_payloads_are_never_sms() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut frames = Vec::new();
    for round in 0..6000_u16 {
        // Small values make lengths and types fit far more often than even noise does.
        let top = [1, 3, 15, 255][usize::from(round % 4)];
        let payload: Octets = (0..random.usize(..80)).map(|_| random.u8(..=top)).collect();
        let mut connection = Connection {
            port: round,
            ..Connection::new(1, 2)
        };
        frames.push(connection.send(true, &payload));
        frames.push(ipv4([1, 2], 17, &udp([round + 10_000, 9], &payload)));
        frames.push(Association::new(round as u8, (round >> 8) as u8).send(true, &payload));
    }
    assert_eq!(check(pcap(RAW_IP, frames)).status, 3);
}
