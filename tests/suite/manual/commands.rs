//! Runs every command of the README, the docs and `--help`, in a directory that holds `testdata/`.
//!
//! A `console` block gives the output after each `$ command`, with `...` for lines left out. A `sh`
//! block must end with status 0 or 1. Blocks that need more than a shell run in the ignored test.
#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::Command;

use super::{files_in, root};
use crate::support::{BINARY, Run, run, smstrace};

const OTHER_TOOLS: [&str; 7] = [
    "jq ",
    "tshark ",
    "duckdb",
    "parallel ",
    "editcap ",
    "mergecap ",
    "zstd ",
];

/// `.ci/run` runs the README's `cargo` commands and the benchmark itself.
fn runs_elsewhere(script: &str) -> bool {
    script.starts_with("cargo ") || script.starts_with("tests/bench/")
}

fn needs_tools(script: &str) -> bool {
    OTHER_TOOLS.iter().any(|tool| script.contains(tool))
}

fn pages() -> impl Iterator<Item = PathBuf> {
    let docs = files_in(&root().join("docs")).into_iter();
    let docs = docs.filter(|file| file.extension().is_some_and(|it| it == "md"));
    docs.chain([root().join("README.md")])
}

fn scratch() -> tempfile::TempDir {
    let directory = tempfile::tempdir().unwrap();
    let copy = directory.path().join("testdata");
    std::fs::create_dir(&copy).unwrap();
    for file in files_in(&root().join("testdata")) {
        std::fs::copy(&file, copy.join(file.file_name().unwrap())).unwrap();
    }
    directory
}

fn shell(script: &str, directory: &Path) -> Run {
    let path = format!(
        "{}:{}",
        Path::new(BINARY).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let mut command = Command::new("sh");
    command
        .args(["-c", script])
        .current_dir(directory)
        .env("PATH", path)
        .env("LC_ALL", "C.UTF-8")
        .env_remove("COLUMNS");
    run(&mut command, b"")
}

fn failure_of(script: &str, directory: &Path) -> Option<String> {
    let ran = shell(script, directory);
    let is_refused = ran.stderr.contains("Usage:")
        || ran.stderr.contains("not found")
        || ran.stderr.contains("No such file");
    (ran.status > 1 || is_refused)
        .then(|| format!("{script}\nended with status {}: {}", ran.status, ran.stderr))
}

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match (expected, actual) {
        ([skip, rest @ ..], _) if skip.trim() == "..." => {
            (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..]))
        }
        ([line, expected @ ..], [found, actual @ ..]) => {
            line.trim_end() == found.trim_end() && matches(expected, actual)
        }
        _ => expected.is_empty() && actual.is_empty(),
    }
}

fn transcript_failures(block: &str, directory: &Path) -> Vec<String> {
    let mut failures = Vec::new();
    for entry in format!("\n{block}").split("\n$ ").skip(1) {
        let lines: Vec<&str> = entry.trim_end().lines().collect();
        let length = lines
            .iter()
            .position(|line| !line.ends_with(['|', '\\']))
            .unwrap()
            + 1;
        let (command, expected) = (lines[..length].join("\n"), &lines[length..]);
        let ran = shell(
            &format!(
                "exec 2>&1\n{}",
                command.replace("cargo run -q --", "smstrace")
            ),
            directory,
        );
        if !matches(expected, &ran.stdout.trim_end().lines().collect::<Vec<_>>()) {
            failures.push(format!("$ {command}\nprinted\n{}", ran.stdout));
        }
    }
    failures
}

/// Gathers the commands under `Examples:` in the help of this command and of all below it, each of
/// which must describe itself as the list does. Returns the help.
fn help_examples(words: &[&str], examples: &mut Vec<String>) -> String {
    let help = smstrace(&[words, &["--help"]].concat()).ok();
    let (above, text) = help
        .split_once("\nExamples:\n")
        .unwrap_or_else(|| panic!("{words:?} has no examples"));
    let mut is_continued = false;
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        match examples.last_mut() {
            Some(last) if is_continued => *last += &format!("\n{line}"),
            _ => examples.push(line.to_owned()),
        }
        is_continued = line.ends_with(['|', '\\']);
    }
    let listed = above
        .split_once("\nCommands:\n")
        .map_or("", |(_, listed)| listed);
    for line in listed
        .lines()
        .take_while(|line| !line.is_empty())
        .filter(|line| !line.starts_with("   "))
    {
        let (name, summary) = line.trim().split_once(' ').unwrap();
        if name != "help" {
            let own = help_examples(&[words, &[name]].concat(), examples);
            assert!(own.starts_with(summary.trim()), "{name} says: {own:.80}");
        }
    }
    help
}

fn run_all(with_tools: bool) {
    let is_due = |script: &str| !runs_elsewhere(script) && (with_tools || !needs_tools(script));
    let (mut failures, mut count) = (Vec::new(), 0);
    for page in pages() {
        let (text, directory) = (std::fs::read_to_string(&page).unwrap(), scratch());
        for block in text.split("\n```").skip(1).step_by(2) {
            let (language, body) = block.split_once('\n').unwrap();
            let found = match language {
                "console" if is_due(body) => transcript_failures(body, directory.path()),
                "sh" if is_due(body) => failure_of(body, directory.path()).into_iter().collect(),
                _ => continue,
            };
            count += 1;
            failures.extend(
                found
                    .iter()
                    .map(|failure| format!("{}: {failure}", page.display())),
            );
        }
    }
    let (mut examples, directory) = (Vec::new(), scratch());
    help_examples(&[], &mut examples);
    // Live capture needs an interface and privileges.
    let examples = examples
        .iter()
        .filter(|example| is_due(example) && !example.contains("tcpdump"));
    failures.extend(examples.filter_map(|example| failure_of(example, directory.path())));
    assert!(count > 10, "only {count} blocks were found");
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn commands_that_need_only_a_shell_run_as_shown() {
    run_all(false);
}

#[test]
#[ignore = "needs jq, tshark, parallel and duckdb"]
fn all_commands_run_as_shown() {
    run_all(true);
}

/// The anchors that GitHub gives the headings of a page.
fn anchors(page: &str) -> impl Iterator<Item = String> {
    let headings = page.lines().filter(|line| line.starts_with("##"));
    headings.map(|line| {
        let words = line
            .trim_start_matches(['#', ' '])
            .to_lowercase()
            .replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    })
}

#[test]
fn links_between_pages_lead_somewhere() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let links = (text.split("](").skip(1)).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            let has_anchor =
                || anchors(&std::fs::read_to_string(&target).unwrap()).any(|it| it == anchor);
            assert!(
                target.exists() && (anchor.is_empty() || has_anchor()),
                "{} links to {link}",
                page.display()
            );
        }
    }
}
