//! The PDUs that a form wraps or answers: its arguments, or the lines of standard input.

use std::io::{self, IsTerminal};

use super::super::{Failure, Status, tell};
use crate::base::lines::{Lines, MAX_LINE, TextError, as_typed};
use crate::paste;

/// Tells a refusal and goes on, so that one bad PDU does not stop the rest.
pub(super) fn carry_on(
    place: &str,
    result: Result<(), Failure>,
    status: &mut Status,
) -> Result<(), Failure> {
    if let Err(Failure::Refused(cause)) = result {
        tell(format_args!("{place}{cause}"));
        *status = Status::Unusable;
        return Ok(());
    }
    result
}

pub(super) fn for_each(
    arguments: &[String],
    what: &str,
    mut each: impl FnMut(&[u8]) -> Result<(), Failure>,
) -> Result<Status, Failure> {
    let mut status = Status::Clean;
    let mut take = |place: &str, text: &str| {
        let result = paste::only_hex(text)
            .map_err(Failure::Refused)
            .and_then(|octets| each(&octets));
        carry_on(place, result, &mut status)
    };
    let single_octets: Option<Vec<u8>> = arguments
        .iter()
        .map(|argument| paste::octet(argument))
        .collect();
    match (arguments, single_octets) {
        ([], _) if io::stdin().is_terminal() => {
            return Err(Failure::refused(format_args!(
                "give the {what} as hex, in an argument or through a pipe"
            )));
        }
        ([], _) => lines(what, take)?,
        ([only], _) if only == "-" => lines(what, take)?,
        (_, Some(octets)) => take("", &hex::encode(octets))?,
        (_, None) => {
            let lines = arguments
                .iter()
                .flat_map(|argument| argument.lines().chain(argument.is_empty().then_some("")));
            lines.into_iter().try_for_each(|line| take("", line))?;
        }
    }
    Ok(status)
}

fn lines(
    what: &str,
    mut take: impl FnMut(&str, &str) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let (mut lines, mut is_empty) = (Lines::new(io::stdin().lock()), true);
    for number in 1_u64.. {
        let line = lines.next().map_err(|error| match error {
            TextError::Io(error) => Failure::refused(format_args!("standard input: {error}")),
            TextError::TooLong => Failure::refused(format_args!(
                "line {number} is longer than {MAX_LINE} characters"
            )),
        })?;
        let Some(line) = line else { break };
        let text: String = as_typed(line).take_while(|&c| c != '#').collect();
        if !text.trim().is_empty() {
            is_empty = false;
            take(&format!("line {number}: "), &text)?;
        }
    }
    match is_empty {
        true => Err(Failure::refused(format_args!(
            "standard input is empty: expected the {what} as hex"
        ))),
        false => Ok(()),
    }
}
