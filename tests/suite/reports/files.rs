//! The files that `check` writes.

use std::path::Path;

use quick_xml::events::Event;

use super::*;
use crate::support::tshark;

/// The names of all elements of a well-formed document.
pub(super) fn elements(xml: &str) -> Vec<String> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let mut names = Vec::new();
    loop {
        match reader.read_event().unwrap() {
            Event::Start(element) | Event::Empty(element) => {
                assert!(element.attributes().all(|attribute| attribute.is_ok()));
                names.push(element.name().0.to_string());
            }
            Event::Eof => return names,
            _ => {}
        }
    }
}

#[test]
fn junit_fails_exactly_when_the_check_does() {
    for (trace, fail_on, failures, errors) in [
        (clean(), "warning", 0, 0),
        (mixed(), "warning", 1, 0),
        (mixed(), "never", 0, 0),
        ("0 release".to_owned(), "warning", 0, 1),
    ] {
        let run = on(&trace, &["check", "--fail-on", fail_on, "--junit", "-"]);
        let elements = elements(&run.stdout);
        let count = |name| elements.iter().filter(|&own| own == name).count();
        assert_eq!((count("failure"), count("error")), (failures, errors));
        let tests = count("testcase");
        let totals = format!(r#"tests="{tests}" failures="{failures}" errors="{errors}""#);
        assert_eq!(run.stdout.matches(&totals).count(), 2, "{}", run.stdout);
        assert_eq!(run.status == 0, failures + errors == 0);
    }
}

#[test]
fn no_file_is_written_over_an_input_or_left_half_done() {
    let folder = Folder::new();
    let original = capture(&mixed(), "a");
    let trace = folder.file("trace", &original);
    let (same, report) = (folder.path("./trace"), folder.path("report"));
    for flag in ["--junit", "--html", "--annotate"] {
        let run = smstrace(&["check", flag, &same, &trace]);
        assert_eq!(run.status, 2);
        assert!(run.stderr.contains("also an input"), "{}", run.stderr);
    }
    let nowhere = folder.path("no/such/folder");
    for other in [&report, &nowhere] {
        let run = smstrace(&["check", "--junit", &report, "--html", other, &trace]);
        assert_eq!((run.status, run.stdout.as_str()), (2, ""));
    }
    assert_eq!(fs::read(&trace).unwrap(), original);
    assert_eq!(folder.entries().len(), 1);
}

#[test]
fn reports_are_written_beside_the_usual_output() {
    let folder = Folder::new();
    let [xml, html] = ["xml", "html"].map(|name| folder.file(name, "old"));
    let run = on(&mixed(), &["check", "--junit", &xml, "--html", &html]);
    assert_eq!(
        (run.status, run.stdout),
        (1, on(&mixed(), &["check"]).stdout)
    );
    assert!(
        fs::read_to_string(xml)
            .unwrap()
            .ends_with("</testsuites>\n")
    );
    assert!(fs::read_to_string(html).unwrap().ends_with("</html>\n"));
    assert_eq!(folder.entries().len(), 2);
}

#[test]
fn a_long_html_report_keeps_its_rare_failure_and_says_what_it_left_out() {
    let good = clean();
    let copy = |round: u32| good.replace(ALICE, &format!("0010100001{round:05}"));
    let lines = |round| {
        copy(round)
            .lines()
            .map(|l| format!("{round}0{l}\n"))
            .collect::<String>()
    };
    let script: String = (1..=1100).map(lines).collect();
    let script = script + &deliver(200_000, BOB, "Example", "The rare one", "04050116");
    let html = on(&script, &["check", "--html", "-"]).stdout;
    let rows: Vec<_> = html.split("class=\"message\"").skip(1).collect();
    assert_eq!(rows.len(), 1000);
    assert!(rows[0].contains("The rare one"));
    assert!(html.contains("101 are left out, of which 0 "));
}

#[test]
fn an_annotated_copy_of_a_pipe_is_judged_like_the_original() {
    let folder = Folder::new();
    let copy = folder.path("copy.pcapng");
    let run = smstrace_with(
        &["check", "--json", "--annotate", &copy, "-"],
        capture(&mixed(), "a"),
    );
    let again = smstrace_with(&["check", "--json", "-"], fs::read(copy).unwrap());
    assert_eq!((run.status, run.stdout), (1, again.stdout));
}

#[test]
#[ignore = "needs tshark"]
fn tshark_shows_each_finding_as_a_comment_on_its_frame() {
    let folder = Folder::new();
    let trace = folder.file("trace.pcap", capture(&mixed(), "a"));
    let copy = folder.path("copy.pcapng");
    let findings = smstrace(&["check", "--json", "--annotate", &copy, &trace]).records("finding");
    let fields = [
        "-Y",
        "frame.comment",
        "-T",
        "fields",
        "-e",
        "frame.number",
        "-e",
        "frame.comment",
    ];
    let comments = tshark(Path::new(&copy), &fields);
    assert!(findings.len() >= 2);
    for finding in findings {
        let frame = format!("{}\t", finding["frame"]);
        let line = comments.lines().find(|line| line.starts_with(&frame));
        assert!(
            line.unwrap().contains(finding["rule"].as_str().unwrap()),
            "{comments}"
        );
    }
    assert_eq!(
        tshark(Path::new(&copy), &["-x"]),
        tshark(Path::new(&trace), &["-x"])
    );
}
