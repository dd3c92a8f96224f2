//! Folders, ring buffers, and files that are judged side by side.

use std::fs;
use std::path::Path;

use super::packets::*;
use super::*;
use crate::support::{BINARY, run, smstrace};

/// A transfer whose RP-ACK, in the fifth frame, has another reference.
fn faulty() -> Vec<Octets> {
    let sccp = Sccp(1, 2);
    let mut messages = sccp.open(SERVICE_REQUEST);
    let exchange = [(true, SUBMIT), (false, "8904"), (false, "8901020306")];
    messages.extend(exchange.map(|(up, cp)| sccp.data(up, &dtap(3, cp))));
    over_m3ua(messages)
}

/// Each frame goes to the file that `place` names.
fn split(folder: &Path, frames: Vec<Octets>, place: fn(u32) -> String) {
    let mut files = std::collections::BTreeMap::<_, Vec<_>>::new();
    for (index, frame) in (0..).zip(frames) {
        files
            .entry(place(index))
            .or_default()
            .push((100 * index, frame));
    }
    for (name, frames) in files {
        fs::write(folder.join(name), timed_pcap(RAW_IP, frames)).unwrap();
    }
}

#[test]
fn a_finding_names_its_file_and_the_frame_in_it() {
    let ring: fn(u32) -> String = |index| format!("ring.pcap{}", 9 - index / 3);
    let tap: fn(u32) -> String = |index| format!("tap-{}.pcap", index % 2);
    for (place, file, frame) in [(ring, "ring.pcap8", 2), (tap, "tap-0.pcap", 3)] {
        let folder = tempfile::tempdir().unwrap();
        split(folder.path(), faulty(), place);
        fs::write(folder.path().join("notes.txt"), "not a trace").unwrap();
        let name = folder.path().to_str().unwrap();
        let run = smstrace(&["check", "--json", name]);
        let finding = &run.records("finding")[0];
        assert_eq!(
            (run.status, &finding["frame"]),
            (1, &5.into()),
            "{}",
            run.stderr
        );
        assert_eq!(finding["file"], name);
        assert!(finding["capture"].as_str().unwrap().ends_with(file));
        assert_eq!(finding["capture_frame"], frame);
        assert_eq!(smstrace(&["decode", "--json", name]).json_lines().len(), 3);
        let text = smstrace(&["check", name]).stdout;
        assert!(text.contains(&format!("{file}, frame {frame}")), "{text}");
    }
}

#[test]
#[cfg(unix)]
fn a_ring_buffer_may_have_more_files_than_can_be_open_and_its_name_stays_short() {
    let folder = tempfile::tempdir().unwrap();
    let mut frames = hello();
    frames.resize(300, ipv4([8, 9], 1, &[0; 8]));
    split(folder.path(), frames, |index| format!("{index}.pcap"));
    let script = r#"ulimit -n 24; cd "$1"; exec "$0" check --json --merge *.pcap"#;
    let mut command = std::process::Command::new("sh");
    let run = run(command.args(["-c", script, BINARY]).arg(folder.path()), b"");
    assert_eq!(only_hello(&run)["file"], "0.pcap + 298 more + 99.pcap");
    assert_eq!(summary(&run)["frames"], 300);
}

#[test]
fn a_folder_without_captures_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let run = smstrace(&["check", folder.path().to_str().unwrap()]);
    assert_eq!(run.status, 2);
    assert!(run.stderr.contains("no pcap"), "{}", run.stderr);
}

#[test]
fn files_side_by_side_give_what_they_give_one_by_one() {
    let folder = tempfile::tempdir().unwrap();
    let files = ["900", "1", "40", "300", "2"].map(|count| {
        let path = folder.path().join(count).to_str().unwrap().to_owned();
        smstrace(&[
            "generate",
            "--transfers",
            count,
            "--failures",
            "10%",
            "-o",
            &path,
        ])
        .ok();
        path
    });
    let judged = |files: &[String]| {
        let files = files.iter().map(String::as_str);
        smstrace(
            &["check", "--json"]
                .into_iter()
                .chain(files)
                .collect::<Vec<_>>(),
        )
        .ok()
    };
    assert_eq!(
        judged(&files),
        files.chunks(1).map(judged).collect::<String>()
    );
}

#[test]
fn no_report_replaces_a_capture_or_a_script() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["a", "b"].map(|name| folder.path().join(name));
    let [a, b] = [&first, &second].map(|path| path.to_str().unwrap());
    fs::write(b, pcap(RAW_IP, hello())).unwrap();
    for flag in ["--junit", "--html", "--annotate"] {
        for trace in [
            fs::read(b).unwrap(),
            format!("# mine\nup {SUBMIT}\n").into(),
            format!(
                "AT+CMGS=18\r\n> 00{}\x1a\r\n+CMGS: 7\r\nOK\r\n",
                &SUBMIT[30..]
            )
            .into(),
        ] {
            fs::write(a, &trace).unwrap();
            let run = smstrace(&["check", flag, a, b]);
            assert_eq!((run.status, fs::read(a).unwrap()), (2, trace), "{flag}");
        }
        fs::remove_file(a).unwrap();
        // Its own earlier report is replaced.
        smstrace(&["check", flag, a, b]).ok();
        smstrace(&["check", flag, a, b]).ok();
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}
