//! Whatever a message or a sender's name holds stays text in every output.

use super::*;

const TEXTS: [&str; 7] = [
    "<script>alert(1)</script>",
    "]]><injected/>",
    "=cmd()|' /C calc'!A0",
    "a;@SUM(1),\"b\"",
    "one\r\ninjected: two",
    "\x1b[2J\x1b]0;title\x07\u{9b}",
    "\u{202e}gnp.exe %%{init}%% `#9829;`",
];
/// A name has room for eleven characters of the 7-bit alphabet.
const NAMES: [&str; 4] = ["<script>", "]]>", "=cmd()", "a\ninjected"];

/// Each message is refused and has a finding, so that it appears wherever anything can.
pub(super) fn trace() -> String {
    let messages = TEXTS
        .iter()
        .zip(NAMES.iter().cycle())
        .zip((0..).step_by(100));
    let transfer = |((text, name), start): ((&&str, &&str), u32)| {
        deliver(
            start,
            &format!("0010100000{start:05}"),
            name,
            text,
            "04050101",
        )
    };
    messages.map(transfer).collect()
}

#[test]
fn nothing_steers_a_terminal_or_starts_a_line() {
    let folder = Folder::new();
    let name = if cfg!(unix) {
        "a\x1b[2J\ninjected<script>"
    } else {
        "a"
    };
    let path = folder.file(name, trace());
    for format in FORMATS {
        let run = smstrace(&[format, &[&path]].concat());
        assert!(run.status < 2, "{format:?}: {}", run.stderr);
        let steers = |c: char| c != '\n' && c.is_control() || c == '\u{202e}';
        assert!(!run.stdout.contains(steers), "{format:?}");
        let mut lines = run.stdout.lines();
        assert!(
            !lines.any(|line| line.starts_with("injected")),
            "{format:?}"
        );
    }
}

#[test]
fn json_keeps_every_character() {
    let mut transfers = on(&trace(), &["list", "--json"]).json_lines();
    transfers.sort_by_key(|transfer| transfer["id"].as_u64());
    let texts: Vec<_> = transfers
        .iter()
        .map(|t| t["text"].as_str().unwrap())
        .collect();
    assert_eq!(texts, TEXTS);
}

#[test]
fn no_cell_is_a_formula_whatever_the_separator() {
    let csv = on(&trace(), &["list", "--csv"]).ok();
    assert!(csv.contains("'=cmd()"));
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    assert_eq!(reader.records().map(Result::unwrap).count(), TEXTS.len());
    for cell in csv.split([',', ';', '\n']).filter(|&cell| cell != "-") {
        assert!(
            !cell
                .trim_start_matches('"')
                .starts_with(['=', '+', '-', '@']),
            "{cell}"
        );
    }
}

#[test]
fn markup_gains_no_element() {
    let html = on(&trace(), &["check", "--html", "-"]).stdout;
    assert!(html.contains("&lt;script&gt;alert(1)"));
    assert_eq!(html.matches("<script").count(), 1);
    assert!(!html.contains("<injected"));

    let mermaid = on(&trace(), &["flow", "--mermaid", "--name", "phone=a;b<i>"]).ok();
    assert!(mermaid.contains("#60;script#62;alert(1)") && mermaid.contains("a#59;b#60;i#62;"));
    assert!(!mermaid.replace("<br/>", "").contains(['<', '%', '`', '{']));
}

#[test]
fn junit_stays_well_formed() {
    let folder = Folder::new();
    let path = folder.file(if cfg!(unix) { "]]><a b=\"&\x01" } else { "&" }, trace());
    let xml = smstrace(&["check", "--junit", "-", &path]).stdout;
    let known = [
        "testsuites",
        "testsuite",
        "testcase",
        "failure",
        "system-out",
    ];
    assert!(
        files::elements(&xml)
            .iter()
            .all(|name| known.contains(&name.as_str()))
    );
    assert!(!xml.contains("]]>"));
}
