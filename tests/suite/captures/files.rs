//! File formats, compression, damage and merging.

use std::io::Write;

use ruzstd::encoding::{CompressionLevel, compress_to_vec};

use super::packets::*;
use super::{expect_hello, only_hello, outcomes, summary};
use crate::support::{check, smstrace, smstrace_with};

/// Writes pcapng in either byte order.
pub struct Pcapng {
    is_big_endian: bool,
    pub octets: Octets,
}

impl Pcapng {
    pub fn new(is_big_endian: bool) -> Self {
        let mut file = Self {
            is_big_endian,
            octets: Vec::new(),
        };
        let body = [file.words(&[0x1a2b_3c4d]), file.halves(1, 0), vec![0xff; 8]].concat();
        file.block(0x0a0d_0d0a, body);
        file
    }

    fn words(&self, words: &[u32]) -> Octets {
        let order = if self.is_big_endian {
            u32::to_be_bytes
        } else {
            u32::to_le_bytes
        };
        words.iter().copied().flat_map(order).collect()
    }

    fn halves(&self, first: u16, second: u16) -> Octets {
        let order = if self.is_big_endian {
            u16::to_be_bytes
        } else {
            u16::to_le_bytes
        };
        [first, second].map(order).concat()
    }

    fn block(&mut self, kind: u32, body: Octets) {
        let body = padded(body);
        let len = body.len() as u32 + 12;
        self.octets
            .extend([self.words(&[kind, len]), body, self.words(&[len])].concat());
    }

    /// With a snap length of 0 and a name that is not UTF-8, as real files have.
    pub fn interface(&mut self, link_type: u32, resolution: u8) {
        let name = [self.halves(2, 2), vec![0xe9, 0xff, 0, 0]].concat();
        let resolution = [self.halves(9, 1), vec![resolution, 0, 0, 0]].concat();
        self.block(
            1,
            [
                self.halves(link_type as u16, 0),
                vec![0; 4],
                name,
                resolution,
            ]
            .concat(),
        );
    }

    pub fn packet(&mut self, interface: u32, ticks: u64, frame: &[u8]) {
        let len = frame.len() as u32;
        let header = self.words(&[interface, (ticks >> 32) as u32, ticks as u32, len, len]);
        self.block(6, [&header, frame].concat());
    }
}

pub fn gzip(octets: &[u8]) -> Octets {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(octets).unwrap();
    encoder.finish().unwrap()
}

pub fn zstd(octets: &[u8]) -> Octets {
    compress_to_vec(octets, CompressionLevel::Fastest)
}

#[test]
fn pcap_in_both_orders_and_resolutions_and_as_routers_modify_it() {
    for (magic, ticks_per_milli, extra) in [
        (0xa1b2_c3d4, 1000, 0),
        (0xa1b2_3c4d, 1_000_000, 0),
        (0xa1b2_cd34, 1000, 8),
    ] {
        for (order, version) in [
            (u32::to_le_bytes as fn(u32) -> [u8; 4], 0x0004_0002),
            (u32::to_be_bytes, 0x0002_0004),
        ] {
            let mut file = [magic, version, 0, 0, 0, RAW_IP].map(order).concat();
            for (index, frame) in (0..).zip(hello()) {
                let len = frame.len() as u32;
                file.extend(
                    [1_700_000_000, index * 100 * ticks_per_milli, len, len]
                        .map(order)
                        .concat(),
                );
                file.extend([vec![0; extra], frame].concat());
            }
            assert_eq!(expect_hello(file)["start"], "2023-11-14T22:13:20.2Z");
        }
    }
}

#[test]
fn pcapng_sections_have_their_own_order_interfaces_and_resolutions() {
    let packets = hello();
    let mut first = Pcapng::new(false);
    first.interface(ETHERNET, 3);
    first.interface(RAW_IP, 9);
    first.packet(0, 5000, &ethernet(&packets[0]));
    first.block(0x1234_5678, vec![1, 2, 3]);
    first.packet(1, 5_100_000_000, &packets[1]);
    first.packet(1, 5_250_000_000, &packets[2]);
    let mut second = Pcapng::new(true);
    second.interface(RAW_IP, 0x80 | 10);
    // Wireshark gives a custom block a frame number.
    second.block(0xbad, vec![0; 8]);
    for packet in &packets[3..] {
        second.packet(0, 6 * 1024, packet);
    }
    let transfer = expect_hello([first.octets, second.octets].concat());
    assert_eq!(transfer["start"], "1970-01-01T00:00:05.25Z");
    assert_eq!(transfer["duration"], 0.75);
    assert_eq!(transfer["frames"], serde_json::json!([3, 5, 6, 7]));
}

#[test]
fn compressed_files_are_read_past_their_first_member() {
    let file = pcap(RAW_IP, hello());
    let (head, tail) = file.split_at(file.len() / 2);
    expect_hello([gzip(head), gzip(tail)].concat());
    expect_hello([hex("502a4d18 02000000 abcd"), zstd(head), zstd(tail)].concat());
}

#[test]
fn a_cut_compressed_file_gives_what_came_before_the_cut() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise = (0..400).map(|_| ipv4([8, 9], 1, &[(); 1000].map(|()| random.u8(..))));
    let file = pcap(RAW_IP, hello().into_iter().chain(noise));
    for packed in [gzip(&file), zstd(&file)] {
        let run = check(&packed[..packed.len() - 2000]);
        assert_eq!(
            (run.status, outcomes(&run)),
            (2, vec!["acked".to_owned()]),
            "{}",
            run.stderr
        );
        assert!(run.stderr.contains("offset"), "{}", run.stderr);
    }
}

#[test]
fn a_file_cut_inside_any_record_never_passes() {
    let mut pcapng = Pcapng::new(false);
    pcapng.interface(RAW_IP, 6);
    let mut pcapng_ends = vec![28, pcapng.octets.len()];
    let mut pcap_ends = vec![24];
    for packet in hello() {
        pcapng.packet(0, 0, &packet);
        pcapng_ends.push(pcapng.octets.len());
        pcap_ends.push(pcap_ends.last().unwrap() + 16 + packet.len());
    }
    let folder = tempfile::tempdir().unwrap();
    for (file, ends) in [
        (pcap(RAW_IP, hello()), pcap_ends),
        (pcapng.octets, pcapng_ends),
    ] {
        let cuts: Vec<usize> = (4..file.len()).filter(|cut| !ends.contains(cut)).collect();
        let name = |&cut: &usize| {
            let path = folder.path().join(cut.to_string());
            std::fs::write(&path, &file[..cut]).unwrap();
            path.to_str().unwrap().to_owned()
        };
        let names: Vec<String> = cuts.iter().map(name).collect();
        let run = smstrace(
            &[
                &["check", "--json"][..],
                &names.iter().map(String::as_str).collect::<Vec<_>>(),
            ]
            .concat(),
        );
        assert_eq!((run.status, run.stderr.lines().count()), (2, cuts.len()));
        for (line, cut) in run.stderr.lines().zip(cuts) {
            let offset = ends.iter().rfind(|&&end| end < cut).unwrap_or(&0);
            assert!(
                line.contains(&format!("offset {offset}")) && line.contains("cut short"),
                "{line}"
            );
        }
    }
}

#[test]
fn damage_in_the_middle_is_placed_and_keeps_the_results_before_it() {
    let whole = pcap(RAW_IP, hello());
    for damage in [vec![0; 64], vec![0xa5; 64], le(&[1, 0, 300_000, 300_000])] {
        let run = check([&whole, &damage, &whole[24..]].concat());
        assert_eq!((run.status, outcomes(&run)), (2, vec!["acked".to_owned()]));
        let place = format!("at offset {}, after frame 8, it is damaged", whole.len());
        assert!(run.stderr.contains(&place), "{}", run.stderr);
    }
}

#[test]
fn what_is_no_capture_is_named() {
    let mut tar = vec![b'a'; 100];
    tar.resize(257, 0);
    tar.extend(b"ustar\0\0\0");
    for (file, name) in [
        (b"PK\x03\x04\x14\0\0\0".to_vec(), "zip archive"),
        (b"\xfd7zXZ\0\0\x04".to_vec(), "xz -dc"),
        (b"snoop\0\0\0\0\0\0\x02".to_vec(), "editcap"),
        (b"%PDF-1.7\n".to_vec(), "PDF"),
        (gzip(&tar), "tar archive"),
        (vec![0; 4096], "zeros"),
        (vec![1, 2, 3, 4, 5], "neither pcap nor pcapng"),
        (Vec::new(), "empty"),
        (br#"{"record":"summary"}"#.to_vec(), "JSON"),
        (b"8904\n".to_vec(), "smstrace decode"),
    ] {
        let run = check(file);
        assert_eq!(run.status, 2);
        assert!(run.stderr.contains(name), "{name}: {}", run.stderr);
    }
}

#[test]
fn decode_reads_a_compressed_paste() {
    for packed in [gzip(b"8904\n"), zstd(b"8904\n")] {
        let run = smstrace_with(&["decode", "-e", "cp.type", "-f", "-"], packed);
        assert_eq!(run.ok(), "CP-ACK\n");
    }
}

#[test]
fn a_file_that_is_read_ahead_gives_the_same_as_a_pipe() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let path = file.path().to_str().unwrap();
    for carrier in ["a", "sip", "a,map", "diameter"] {
        let mut trace = smstrace(&[
            "generate",
            "--transfers",
            "700",
            "--carrier",
            carrier,
            "-o",
            "-",
        ])
        .octets;
        // Some damage to packets, and a cut.
        let marks = (0..trace.len() - 4).filter(|&at| trace[at..at + 3] == [0x91, 0x44, 0x77]);
        for at in marks.step_by(50).collect::<Vec<_>>() {
            trace[at - 1] = 0x7f;
        }
        trace.pop();
        std::fs::write(path, &trace).unwrap();
        let (ahead, piped) = (smstrace(&["check", "--json", path]), check(&trace));
        assert!(ahead.status == 2 && ahead.records("transfer").len() > 600);
        assert!(ahead.stdout.replace(path, "-") == piped.stdout, "{carrier}");
    }
}

#[test]
fn merged_files_make_one_timeline_without_doubling_what_both_saw() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, keep: fn(&Octets) -> bool| {
        let frames = (0..)
            .step_by(100)
            .zip(hello())
            .filter(|(_, packet)| keep(packet));
        let path = folder.path().join(name);
        std::fs::write(&path, timed_pcap(RAW_IP, frames)).unwrap();
        path.to_str().unwrap().to_owned()
    };
    let (up, down, both) = (
        write("up", |packet| packet[15] == 1),
        write("down", |packet| packet[15] == 2),
        write("both", |_| true),
    );
    let run = smstrace(&["check", "--json", "--merge", &down, &up]);
    assert_eq!(only_hello(&run)["frames"], serde_json::json!([3, 4, 5, 6]));
    let run = smstrace(&["check", "--json", "--merge", &down, &both, &up]);
    only_hello(&run);
    assert_eq!(summary(&run)["frames"], 16);
}
