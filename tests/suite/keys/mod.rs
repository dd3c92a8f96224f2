//! Deciphering. The captures named `ciphered-*` in `testdata/` were ciphered by OpenSSL, and none of
//! smstrace's code had a part in that.

mod esp;
mod files;
mod nas;
mod secrecy;
mod tls;

use serde_json::Value;

use crate::support::{Run, smstrace_with};

const FIRST: &str = "001010000000101";
const SECOND: &str = "001010000000102";

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/testdata/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn text(name: &str) -> String {
    String::from_utf8(sample(name)).unwrap()
}

/// A little-endian pcap file in pieces: its header, then each frame with the header of its record.
fn pieces(capture: &[u8]) -> Vec<&[u8]> {
    let (header, mut rest) = capture.split_at(24);
    let frames = std::iter::from_fn(|| {
        let length = u32::from_le_bytes(*rest.get(8..)?.first_chunk()?);
        rest.split_off(..16 + length as usize)
    });
    [header].into_iter().chain(frames).collect()
}

/// A sample with only some of its frames.
fn part(name: &str, is_kept: impl Fn(usize) -> bool) -> Vec<u8> {
    let capture = sample(name);
    let numbered = pieces(&capture).into_iter().enumerate();
    let kept = numbered.filter(|&(number, _)| number == 0 || is_kept(number));
    kept.flat_map(|(_, octets)| octets).copied().collect()
}

fn with_keys(command: &[&str], keys: impl AsRef<[u8]>, capture: &[u8]) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, keys).unwrap();
    let keys = ["--keys", file.path().to_str().unwrap(), "-"];
    smstrace_with(&[command, &keys].concat(), capture)
}

fn check(keys: impl AsRef<[u8]>, capture: &[u8]) -> Run {
    with_keys(&["check", "--json"], keys, capture)
}

/// The values of some keys in each of these objects.
fn columns<'a>(objects: impl IntoIterator<Item = &'a Value>, keys: &[&str]) -> Vec<String> {
    let row = |object: &Value| {
        let values = keys.iter().map(|&key| object[key].as_str().unwrap_or("-"));
        values.collect::<Vec<_>>().join(" ")
    };
    objects.into_iter().map(row).collect()
}

fn texts(run: &Run) -> Vec<String> {
    columns(&run.records("transfer"), &["text"])
}

fn summary_rows(run: &Run, list: &str, keys: &[&str]) -> Vec<String> {
    columns(
        run.records("summary")[0][list]
            .as_array()
            .into_iter()
            .flatten(),
        keys,
    )
}

fn sources(run: &Run) -> Vec<String> {
    summary_rows(run, "deciphered", &["protection", "keys"])
}

fn obstacles(run: &Run) -> Vec<String> {
    summary_rows(run, "undeciphered", &["reason", "imsi"])
}

/// The last digit of the first line that has `marker`, changed.
fn spoil(keys: &str, marker: &str) -> String {
    let line = keys.lines().find(|line| line.contains(marker)).unwrap();
    let at = line.rfind(|c: char| c.is_ascii_hexdigit()).unwrap();
    let digit = if &line[at..=at] == "0" { "1" } else { "0" };
    keys.replace(line, &[&line[..at], digit, &line[at + 1..]].concat())
}
