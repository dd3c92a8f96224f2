//! Whole captures with random damage: any status is right, but no panic.

use super::files::{Pcapng, gzip, zstd};
use super::packets::*;
use super::{abis, links, ss7};
use crate::support::{smstrace, smstrace_with};

pub const CARRIERS: [&str; 14] = [
    "um", "gsmtap", "abis", "a", "gb", "iu", "s1", "sgs", "n2", "sbi", "sip", "gsup", "map",
    "diameter",
];

fn samples() -> Vec<Octets> {
    let wrapped = |(_, link_type, wrap): &(&str, u32, links::Wrap)| {
        pcap(*link_type, hello().iter().map(|ip| wrap(ip)))
    };
    let mut samples: Vec<Octets> = links::WRAPS.iter().map(wrapped).collect();
    samples.extend(
        ss7::adaptations()
            .into_iter()
            .chain(ss7::connectionless())
            .map(|(_, file)| file),
    );
    let mut pcapng = Pcapng::new(true);
    pcapng.interface(RAW_IP, 9);
    hello()
        .iter()
        .for_each(|packet| pcapng.packet(0, 0, packet));
    let in_fragments = (1..)
        .zip(hello())
        .flat_map(|(id, packet)| fragments(&packet, id));
    samples.extend([
        smstrace_with(&["extract", "-"], &pcapng.octets).octets,
        gzip(&pcapng.octets),
        zstd(&pcapng.octets),
        pcapng.octets,
        pcap(RAW_IP, in_fragments),
        pcap(RAW_IP, hello_over_tcp(9)),
        pcap(
            RAW_IP,
            over_m3ua(
                [
                    Sccp(1, 2).exchange(),
                    Sccp(3, 4).exchange(),
                    Sccp(1, 2).release(),
                ]
                .concat(),
            ),
        ),
        abis::over_lapd(),
    ]);
    samples.extend(CARRIERS.map(|carrier| {
        let run = smstrace(&[
            "generate",
            "--transfers",
            "6",
            "--seed",
            "1",
            "--carrier",
            carrier,
            "-o",
            "-",
        ]);
        assert_eq!(run.status, 0, "{}", run.stderr);
        run.octets
    }));
    samples
}

/// Where the frames of a little-endian pcap file lie.
fn frames(file: &[u8]) -> Vec<std::ops::Range<usize>> {
    let (mut frames, mut at) = (Vec::new(), 24);
    while file[0] == 0xd4 && at < file.len() {
        let len = u32::from_le_bytes(file[at + 8..at + 12].try_into().unwrap()) as usize;
        frames.push(at + 16..at + 16 + len);
        at += 16 + len;
    }
    frames
}

fn mutant(sample: &[u8], random: &mut fastrand::Rng) -> Octets {
    let mut parts: Vec<Octets> = frames(sample)
        .into_iter()
        .map(|frame| sample[frame].to_vec())
        .collect();
    // Damage to the records ends the reading, so most mutants keep them whole.
    let is_raw = parts.is_empty() || random.u8(..10) == 0;
    if is_raw {
        parts = vec![sample.to_vec()];
    }
    for _ in 0..random.usize(1..=parts.len() + 2) {
        let (index, other) = (random.usize(..parts.len()), random.usize(..parts.len()));
        let at = random.usize(..parts[index].len().max(1));
        match (random.u8(..12), parts[index].get_mut(at)) {
            (0, _) => parts[index].truncate(at),
            (1, _) => parts.swap(index, other),
            (2, _) => parts[index] = parts[other].clone(),
            (3..6, Some(octet)) => *octet ^= 1 << random.u8(..8),
            (6..9, Some(octet)) => *octet = [0, 1, 0x7f, 0x80, 0xff][random.usize(..5)],
            (_, Some(octet)) => *octet = random.u8(..),
            (_, None) => {}
        }
    }
    match is_raw {
        true => parts.concat(),
        false => pcap(
            u32::from_le_bytes(sample[20..24].try_into().unwrap()),
            parts,
        ),
    }
}

/// `SMSTRACE_MUTATIONS` sets the number of rounds, for a longer search.
#[test]
fn damaged_captures_never_panic() {
    let rounds = std::env::var("SMSTRACE_MUTATIONS").map_or(3, |rounds| rounds.parse().unwrap());
    let (samples, folder) = (samples(), tempfile::tempdir().unwrap());
    for seed in 0..rounds {
        let mut random = fastrand::Rng::with_seed(seed);
        let write = |(index, sample): (usize, &Octets)| {
            let path = folder.path().join(index.to_string());
            std::fs::write(&path, mutant(sample, &mut random)).unwrap();
            path.to_str().unwrap().to_owned()
        };
        let paths: Vec<String> = samples
            .iter()
            .cycle()
            .take(3 * samples.len())
            .enumerate()
            .map(write)
            .collect();
        let paths: Vec<&str> = paths.iter().map(String::as_str).collect();
        let checks = [&["check", "--json"][..], &paths].concat();
        let extracts = paths
            .chunks(8)
            .step_by(3)
            .map(|few| [&["extract", "--merge"][..], few].concat());
        for command in extracts.chain([checks]) {
            let run = smstrace(&command);
            let panic = run.stderr.split_once("panicked").map(|(_, place)| place);
            assert!(run.status <= 3 && panic.is_none(), "seed {seed}: {panic:?}");
        }
    }
}
