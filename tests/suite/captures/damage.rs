//! Conforming traffic on every carrier, damaged as real captures are.

use std::collections::BTreeSet;

use serde_json::Value;

use super::summary;
use crate::support::{Run, check, smstrace, smstrace_with};

const CARRIERS: [&str; 14] = [
    "um", "gsmtap", "abis", "a", "gb", "iu", "s1", "sgs", "n2", "sbi", "sip", "gsup", "map",
    "diameter",
];
const TRAFFIC: &str = "--transfers 40 --subscribers 8 --concurrent 4 --failures 20% --seed 5";
const MILLISECOND: i64 = 1000;

/// Ethernet and IPv4, with its time in microseconds.
#[derive(Clone)]
struct Packet(i64, Vec<u8>);

impl Packet {
    /// By the uplink bit of GSMTAP, else by the addresses.
    fn is_uplink(&self) -> bool {
        let ip = &self.1[14..];
        match (ip[9], u16::from_be_bytes([ip[22], ip[23]])) {
            (17, 4729) => ip[32] & 0x40 != 0,
            _ => ip[12..16] < ip[16..20],
        }
    }
}

#[derive(Clone)]
struct Capture {
    header: Vec<u8>,
    packets: Vec<Packet>,
}

impl Capture {
    fn of(carrier: &str) -> Self {
        let command = format!("generate {TRAFFIC} --carrier {carrier}");
        Self::read(&smstrace(&command.split(' ').collect::<Vec<_>>()).octets)
    }

    fn read(file: &[u8]) -> Self {
        let (header, mut rest) = file.split_at(24);
        assert_eq!(header[..4], [0xd4, 0xc3, 0xb2, 0xa1]);
        let mut packets = Vec::new();
        while let Some((record, after)) = rest.split_first_chunk::<16>() {
            let word = |index: usize| i64::from(u32::from_le_bytes(record.as_chunks().0[index]));
            let (octets, after) = after.split_at(word(2) as usize);
            packets.push(Packet(word(0) * 1_000_000 + word(1), octets.to_vec()));
            rest = after;
        }
        let header = header.to_vec();
        Self { header, packets }
    }

    fn file(&self) -> Vec<u8> {
        let mut file = self.header.clone();
        for Packet(time, octets) in &self.packets {
            let len = octets.len() as i64;
            let words = [time / 1_000_000, time % 1_000_000, len, len];
            file.extend(
                words
                    .into_iter()
                    .flat_map(|word| (word as u32).to_le_bytes()),
            );
            file.extend(octets);
        }
        file
    }

    fn check(&self) -> Run {
        check(self.file())
    }

    /// Twenty times as fast, so that replies follow within milliseconds, as in a lab.
    fn hurried(mut self) -> Self {
        let start = self.packets[0].0;
        for packet in &mut self.packets {
            packet.0 = start + (packet.0 - start) / 20;
        }
        self
    }

    fn skewed(mut self, micros: i64) -> Self {
        for packet in self.packets.iter_mut().filter(|packet| packet.is_uplink()) {
            packet.0 += micros;
        }
        self.packets.sort_by_key(|packet| packet.0);
        self
    }

    fn keeping(mut self, mut keeps: impl FnMut(usize, &Packet) -> bool) -> Self {
        let numbered = self.packets.into_iter().enumerate();
        let kept = numbered.filter(|(index, packet)| keeps(*index, packet));
        self.packets = kept.map(|(_, packet)| packet).collect();
        self
    }
}

fn described(run: &Run, keys: &[&str]) -> Vec<String> {
    let describe = |transfer: &Value| keys.iter().map(|key| transfer[key].to_string()).collect();
    let mut all: Vec<String> = run.records("transfer").iter().map(describe).collect();
    all.sort();
    all
}

/// Nobody is blamed, nothing has failed, and what is said of a message is what the whole says.
#[track_caller]
fn assert_honest(damaged: &Run, whole: &Run, what: &str) {
    assert_eq!(damaged.alarms(), [""; 0], "{what}");
    let originals = whole.records("transfer");
    for transfer in damaged.records("transfer") {
        assert_ne!(transfer["outcome"], "failed", "{what}: {transfer}");
        let agrees = |original: &Value| {
            let is_said = |key: &&str| !transfer[*key].is_null() && transfer[*key] != "incomplete";
            let mut said = ["text", "imsi", "outcome"].into_iter().filter(is_said);
            said.all(|key| transfer[key] == original[key])
        };
        assert!(originals.iter().any(agrees), "{what}: {transfer}");
    }
}

#[test]
fn skew_and_disorder_change_no_outcome() {
    let keys = ["kind", "text", "outcome"];
    for carrier in CARRIERS {
        // Where a phone must come and go over the air, one cannot follow another that fast.
        let whole = Capture::of(carrier);
        let whole = if matches!(carrier, "um" | "gb" | "abis" | "sgs") {
            whole
        } else {
            whole.hurried()
        };
        let expected = described(&whole.check(), &keys);
        let (mut shuffled, mut random) = (whole.clone(), fastrand::Rng::with_seed(1));
        let mut delays = std::collections::BTreeMap::new();
        // Frames of one instant keep their order, since nothing could restore it.
        let mut delay = |time| {
            *delays
                .entry(time)
                .or_insert(random.i64(0..50 * MILLISECOND))
        };
        shuffled
            .packets
            .sort_by_cached_key(|packet| packet.0 + delay(packet.0));
        let skewed = [-50, -1, 1, 50].map(|millis| whole.clone().skewed(millis * MILLISECOND));
        for (index, damaged) in skewed.iter().chain([&shuffled]).enumerate() {
            let run = damaged.check();
            assert_eq!(run.alarms(), [""; 0], "{carrier} {index}");
            assert_eq!(described(&run, &keys), expected, "{carrier} {index}");
            assert_eq!(summary(&run)["filtered"], Value::Null, "{carrier} {index}");
        }
    }
}

#[test]
fn one_direction_or_a_late_start_blames_nobody() {
    for carrier in CARRIERS {
        let whole = Capture::of(carrier);
        let (verdict, count) = (whole.check(), whole.packets.len());
        for is_uplink in [true, false] {
            let half = whole
                .clone()
                .keeping(|_, packet| packet.is_uplink() == is_uplink);
            assert_honest(&half.check(), &verdict, &format!("{carrier} {is_uplink}"));
        }
        for start in [count / 7, count / 2] {
            let run = whole.clone().keeping(|index, _| index >= start).check();
            assert_honest(&run, &verdict, &format!("{carrier} from {start}"));
        }
    }
}

#[test]
fn a_capture_of_nothing_but_requests_is_named_as_filtered_and_blames_nobody() {
    for carrier in ["gsmtap", "a", "gb", "iu", "s1", "sgs", "sip", "map"] {
        let whole = Capture::of(carrier);
        let verdict = whole.check();
        let first_frame = |transfer: &Value| transfer["frames"][0].as_u64().unwrap() as usize - 1;
        let requests: BTreeSet<usize> = verdict
            .records("transfer")
            .iter()
            .map(first_frame)
            .collect();
        let mut thinned = whole.keeping(|index, _| requests.contains(&index));
        // The last one comes when all timers have run out.
        thinned.packets.last_mut().unwrap().0 += 700_000 * MILLISECOND;
        let run = thinned.check();
        assert_honest(&run, &verdict, carrier);
        assert_eq!(summary(&run)["filtered"], true, "{carrier}");
        let text = smstrace_with(&["check", "-"], thinned.file()).stdout;
        assert_eq!(text.matches("ask for").count(), 1, "{text}");
    }
}

#[test]
fn a_declared_filter_silences_what_rests_on_silence_and_nothing_else() {
    let alarms = |rule, flags: &[&str]| {
        let capture = smstrace(&["generate", "--rule", rule]).octets;
        smstrace_with(&[&["check", "--json", "-"], flags].concat(), capture).alarms()
    };
    assert_eq!(alarms("rp-no-answer", &[]), ["rp-no-answer"]);
    assert_eq!(alarms("rp-no-answer", &["--filtered"]), [""; 0]);
    assert_eq!(alarms("tp-malformed", &["--filtered"]), ["tp-malformed"]);
}

#[test]
fn one_direction_is_named_only_where_the_other_is_absent() {
    let says_one_direction =
        |capture: Capture| capture.check().stdout.contains("one direction only");
    let whole = Capture::of("a");
    assert!(says_one_direction(
        whole.clone().keeping(|_, packet| packet.is_uplink())
    ));
    for start in (5..60).step_by(5) {
        let late = whole
            .clone()
            .keeping(|index, _| (start..start + 25).contains(&index));
        assert!(!says_one_direction(late), "from {start}");
    }
}

#[test]
fn tcp_shows_by_how_much_the_clocks_differ() {
    let whole = Capture::of("abis").hurried();
    assert_eq!(summary(&whole.check())["clock_skew"], Value::Null);
    let summary = summary(&whole.skewed(40 * MILLISECOND).check());
    let skew = summary["clock_skew"].as_f64().unwrap();
    assert!((0.03..=0.04).contains(&skew), "{summary}");
    assert_eq!(summary["gaps"], 0);
}

#[test]
fn a_chunk_that_overtakes_another_is_no_gap() {
    let mut capture = Capture::of("sgs").hurried();
    let expected = described(&capture.check(), &["text", "outcome"]);
    let packets = &mut capture.packets;
    let is_pair = |pair: &[Packet]| {
        pair[0].is_uplink() == pair[1].is_uplink() && pair[1].0 - pair[0].0 < 40 * MILLISECOND
    };
    let first = 20 + packets[20..].windows(2).position(is_pair).unwrap();
    let [one, other] = packets.get_disjoint_mut([first, first + 1]).unwrap();
    std::mem::swap(&mut one.1, &mut other.1);
    let run = capture.check();
    assert_eq!(described(&run, &["text", "outcome"]), expected);
    assert_eq!(
        (summary(&run)["gaps"].as_u64(), run.alarms()),
        (Some(0), vec![])
    );
}
