//! `extract`.

use serde_json::Value;

use super::packets::*;
use super::{only_hello, outcomes, summary};
use crate::support::{Run, check, smstrace, smstrace_with, tshark};

fn extract(selection: &[&str], trace: &[u8]) -> Run {
    let run = smstrace_with(&[&["extract", "-"], selection].concat(), trace);
    assert!(
        run.status == 0 && !run.stderr.contains("not judged"),
        "{selection:?}: {}",
        run.stderr
    );
    run
}

fn generate(arguments: &str) -> Run {
    smstrace(
        &format!("generate -o - {arguments}")
            .split(' ')
            .collect::<Vec<_>>(),
    )
}

fn traffic(carrier: &str) -> Vec<u8> {
    generate(&format!(
        "--transfers 12 --subscribers 4 --seed 3 --carrier {carrier}"
    ))
    .octets
}

fn essence(transfer: &Value) -> [&Value; 6] {
    ["kind", "outcome", "imsi", "text", "start", "duration"].map(|key| &transfer[key])
}

/// Two subscribers, whose equal messages share their packets. The second gets no answer.
fn bundled() -> Octets {
    let second = Sccp(3, 4);
    let second = [
        second.open("05247403535880080910100000001042"),
        second.exchange(),
    ]
    .concat();
    let mut second = as_m3ua(second).into_iter().take(4);
    let mut association = Association::new(1, 2);
    pcap_with_silence(
        as_m3ua(Sccp(1, 2).whole())
            .into_iter()
            .map(|(up, message)| {
                let messages = [message]
                    .into_iter()
                    .chain(second.next().map(|(_, message)| message));
                let chunks: Vec<_> = messages
                    .map(|message| data_chunk(3, association.next_tsn(up), &message))
                    .collect();
                association.packet(up, &chunks.concat())
            }),
    )
}

#[test]
fn a_transfer_reads_the_same_in_its_excerpt_on_every_carrier() {
    for carrier in super::mutation::CARRIERS {
        let trace = traffic(carrier);
        let original = check(&trace);
        let transfer = &original.records("transfer")[6];
        let small = check(extract(&["--transfer", &transfer["id"].to_string()], &trace).octets);
        let found = small.records("transfer");
        assert_eq!(
            found.iter().map(essence).collect::<Vec<_>>(),
            [essence(transfer)],
            "{carrier}"
        );
        assert_eq!(summary(&small)["gaps"], 0, "{carrier}");
        assert!(summary(&small)["frames"].as_u64() < summary(&original)["frames"].as_u64());
    }
}

#[test]
fn every_rule_is_still_raised_in_the_excerpt_of_its_example() {
    let mut tried = 0;
    for entry in smstrace(&["explain", "--json"]).json_lines() {
        let rule = entry["rule"].as_str().unwrap();
        let example = generate(&format!("--rule {rule}"));
        if example.status == 0 {
            let small = check(extract(&["--rule", rule], &example.octets).octets);
            assert!(
                small
                    .records("finding")
                    .iter()
                    .any(|finding| finding["rule"] == rule),
                "{rule}"
            );
            tried += 1;
        }
    }
    assert!(tried > 50);
}

#[test]
fn a_deadline_still_passes_though_the_frames_after_it_are_gone() {
    let small = check(extract(&["--outcome", "failed"], &bundled()).octets);
    assert_eq!(
        (small.status, outcomes(&small)),
        (1, vec!["failed".to_owned()])
    );
    assert_eq!(summary(&small)["frames"], 4);
}

#[test]
fn another_transfer_in_the_same_frames_is_counted_but_not_judged() {
    let small = check(extract(&["--imsi", IMSI], &bundled()).octets);
    only_hello(&small);
    assert_eq!(summary(&small)["unreadable"]["not-extracted"], 2);
}

#[test]
fn a_gap_of_the_original_still_excuses_a_silence() {
    let sack = Association::new(1, 2).packet(true, &hex("03000010 00020002 00010000 00000000"));
    let small = check(extract(&[], &pcap_with_silence([&hello()[..3], &[sack]].concat())).octets);
    assert_eq!(
        (small.status, outcomes(&small)),
        (0, vec!["incomplete".to_owned()])
    );
}

#[test]
fn fragments_and_swapped_segments_come_along() {
    let in_fragments = (1..)
        .zip(hello())
        .flat_map(|(id, packet)| fragments(&packet, id).into_iter().rev());
    let mut swapped = hello_over_tcp(16);
    swapped.swap(5, 6);
    for frames in [in_fragments.collect(), swapped] {
        assert_eq!(
            only_hello(&check(extract(&[], &pcap(RAW_IP, frames)).octets))["imsi"],
            IMSI
        );
    }
}

#[test]
fn the_connection_that_tied_a_tmsi_to_the_imsi_comes_along() {
    let (earlier, later) = (Sccp(5, 6), Sccp(1, 2));
    let messages = [
        earlier.open("05087000f110000133080910100000001032"),
        vec![earlier.data(false, &dtap(0, "051a00f110000105f401020304"))],
        earlier.release(),
        later.open("0524740353588005f401020304"),
        later.exchange(),
    ];
    let small = check(
        extract(
            &["--imsi", IMSI],
            &pcap(RAW_IP, over_m3ua(messages.concat())),
        )
        .octets,
    );
    assert_eq!(only_hello(&small)["imsi"], IMSI);
}

#[test]
fn a_script_gives_a_capture_of_its_chosen_transfers() {
    let line = |(up, cp)| format!("{} {cp} imsi={IMSI}\n", if up { "up" } else { "down" });
    let script = EXCHANGE.map(line).concat() + &format!("up {SUBMIT} imsi=001010000000124\n");
    only_hello(&check(
        extract(&["--transfer", "1"], script.as_bytes()).octets,
    ));
}

#[test]
fn nothing_is_written_when_nothing_is_chosen() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("out.pcapng");
    let run = smstrace_with(
        &[
            "extract",
            "--outcome",
            "failed",
            "-o",
            out.to_str().unwrap(),
            "-",
        ],
        pcap(RAW_IP, hello()),
    );
    assert_eq!(
        (run.status, std::fs::read_dir(&folder).unwrap().count()),
        (3, 0)
    );
    assert!(
        run.stderr.contains("matches none of its 1 transfer"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_cut_capture_gives_its_transfers_and_status_2() {
    let file = pcap(RAW_IP, hello());
    let run = smstrace_with(&["extract", "-"], &file[..file.len() - 3]);
    assert_eq!(run.status, 2);
    only_hello(&check(run.octets));
}

#[test]
#[ignore = "needs tshark"]
fn wireshark_reads_the_chosen_text_and_no_other() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for carrier in [
        "um", "abis", "a", "iu", "s1", "sgs", "sip", "map", "diameter",
    ] {
        let trace = traffic(carrier);
        let is_plain = |transfer: &Value| transfer["text"].as_str().is_some_and(str::is_ascii);
        let transfer = check(&trace)
            .records("transfer")
            .into_iter()
            .rfind(is_plain)
            .unwrap();
        std::fs::write(
            &file,
            extract(&["--transfer", &transfer["id"].to_string()], &trace).octets,
        )
        .unwrap();
        let options =
            "-o gsm_sms.reassemble:FALSE -Y gsm_sms.sms_text -T fields -e gsm_sms.sms_text";
        let texts = tshark(file.path(), &options.split(' ').collect::<Vec<_>>());
        assert_eq!(texts.trim_end_matches('\n'), transfer["text"], "{carrier}");
    }
}

#[test]
fn a_choice_that_does_not_fit_in_memory_is_refused_with_a_budget_that_will_do() {
    let trace = crate::support::smstrace(&["generate", "--transfers", "40000", "-o", "-"]).octets;
    let run = crate::support::smstrace_with(&["extract", "--memory", "16M", "-"], trace);
    assert_eq!((run.status, run.octets.len()), (2, 0), "{}", run.stderr);
    assert!(run.stderr.contains("give --memory 4"), "{}", run.stderr);
}
