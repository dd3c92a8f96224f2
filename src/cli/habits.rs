//! What people type out of habit: no subcommand, or the flags of tshark.

use std::ffi::OsString;
use std::io::Read;
use std::path::Path;

use clap::builder::StyledStr;
use clap::error::{ContextKind, ContextValue, ErrorKind};

use crate::capture::{Input, is_capture};

/// Enough to tell a capture or a script from a paste.
const HEAD: u64 = 4096;

const TSHARK_FLAGS: [(&str, &str); 4] = [
    (
        "-r",
        "name the file with no flag, as in `smstrace check FILE`",
    ),
    ("-V", "`smstrace decode FILE` shows every field"),
    (
        "-Y",
        "select with --number, --imsi, --kind, --text, --frame or --outcome, as in `smstrace list FILE --number N`",
    ),
    (
        "-T",
        "use --json for -T json, and `smstrace decode FILE -e FIELD` for -T fields",
    ),
];

/// Puts `check` in front of a capture, and `decode` in front of hex or a paste.
pub(super) fn with_subcommand(mut args: Vec<OsString>, command: &clap::Command) -> Vec<OsString> {
    let words = args.iter().skip(1);
    let names_command = |word: &OsString| word == "help" || command.find_subcommand(word).is_some();
    // Only `--color WHEN` can stand in front of a subcommand.
    let is_colour = |word: &&OsString| {
        let word = word.to_string_lossy();
        word.starts_with("--color") || ["auto", "always", "never"].contains(&&*word)
    };
    let first = words.clone().find(|word| !is_colour(word));
    // A word that is neither a file nor hex is a misspelt subcommand, for which clap has a tip.
    let starts_input =
        |word: &OsString| word.to_string_lossy().starts_with('-') || subcommand_for(word).is_some();
    if first.is_some_and(|first| !names_command(first) && starts_input(first)) {
        let meant = words.filter_map(subcommand_for).min();
        args.splice(1..1, meant.map(OsString::from));
    }
    args
}

fn subcommand_for(word: &OsString) -> Option<&'static str> {
    let (path, text) = (Path::new(word), word.to_string_lossy());
    if path.is_dir() || (path.is_file() && is_trace(path)) {
        return Some("check");
    }
    let is_word = text.chars().all(|c| c.is_alphabetic() || c == '-');
    let is_hex = text.len() >= 4 && text.chars().all(|c| c.is_ascii_hexdigit());
    let is_input = !text.starts_with('-') && (!is_word || is_hex);
    (text == "-" || path.exists() || is_input).then_some("decode")
}

fn is_trace(path: &Path) -> bool {
    let mut head = Vec::new();
    let input = Input::open(path).and_then(Input::inflated);
    // The command that reads it reports any error.
    let _ = input.and_then(|input| input.reader.take(HEAD).read_to_end(&mut head));
    is_capture(&head) || crate::script::is_script(&head)
}

/// Says what serves in place of each flag of tshark, if such a flag is why the arguments fail.
pub(super) fn with_tips(mut error: clap::Error, args: &[OsString]) -> clap::Error {
    let is_given = |flag: &str| {
        args.iter()
            .any(|arg| arg.to_string_lossy().starts_with(flag))
    };
    let given = TSHARK_FLAGS.iter().filter(|(flag, _)| is_given(flag));
    let tips: Vec<StyledStr> = given
        .map(|(flag, tip)| format!("for tshark's {flag}, {tip}").into())
        .collect();
    if error.kind() == ErrorKind::UnknownArgument && !tips.is_empty() {
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(tips));
    }
    error
}
