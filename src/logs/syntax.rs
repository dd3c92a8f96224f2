//! The syntax of commands and responses (V.250 5.2 to 5.7).

use nom::branch::alt;
use nom::bytes::complete::{tag_no_case, take_till, take_while_m_n};
use nom::character::complete::{char, one_of, space0};
use nom::combinator::{opt, recognize};
use nom::multi::separated_list0;
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use super::controls::ENDS;
use crate::event::{At, AtCommand, AtFinal, AtLine, AtParameter};

/// What a text starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Start {
    /// `AT+CMGS=18`
    ExtendedCommand,
    /// `AT`, `ATE0`
    BasicCommand,
    /// `+CREG: 0,1`
    Response,
    /// `+CMGS: 7` or `+CMS ERROR: 21`, which end a message even where Ctrl-Z does not show.
    SendResult,
    /// `OK` or `ERROR`
    Word,
    /// `>`, with nothing after it.
    Prompt,
}

impl Start {
    /// Whether no ordinary sentence would have it.
    pub fn is_distinctive(self) -> bool {
        matches!(
            self,
            Self::ExtendedCommand | Self::Response | Self::SendResult
        )
    }

    pub fn of(text: &str) -> Option<Self> {
        if let Ok((_, name)) = response_name(text) {
            let is_result = ["+CMGS", "+CMGW", "+CMS ERROR", "+CME ERROR"].contains(&name);
            return Some(if is_result {
                Self::SendResult
            } else {
                Self::Response
            });
        }
        if let Ok((rest, _)) = (tag_no_case("AT"), extended_name).parse(text) {
            let has_value = rest.trim_start().starts_with(['=', '?', ';']);
            return (has_value || is_end(rest)).then_some(Self::ExtendedCommand);
        }
        let words = [
            ("OK", Self::Word),
            ("ERROR", Self::Word),
            (">", Self::Prompt),
        ];
        if let Some((rest, start)) =
            (words.iter()).find_map(|&(word, start)| Some((text.strip_prefix(word)?, start)))
        {
            return is_end(rest).then_some(start);
        }
        let rest = text.strip_prefix("AT").or(text.strip_prefix("at"))?;
        let is_basic = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || "&=?".contains(c);
        let after = rest.trim_start_matches(is_basic);
        // `ATTENTION` is a word, but no command has four letters in a row.
        let mut letters = rest[..rest.len() - after.len()].split(|c: char| !c.is_alphabetic());
        let is_whole = is_end(after) || (after.len() < rest.len() && after.starts_with([';', '+']));
        (is_whole && letters.all(|run| run.len() < 4)).then_some(Self::BasicCommand)
    }
}

/// Whether a line ends here, or goes on as in a log that joins lines with spaces.
fn is_end(rest: &str) -> bool {
    let next = rest.trim_start_matches(' ');
    next.is_empty()
        || next.starts_with(ENDS)
        || (next.len() == rest.len() && next.starts_with(['\'', '"', ']']))
        || (next.len() < rest.len()
            && (["OK", "ERROR", "AT+", "AT^"]
                .iter()
                .any(|it| next.starts_with(it))
                || response_name(next).is_ok()))
}

fn extended_name(text: &str) -> IResult<&str, &str> {
    let letters = take_while_m_n(2, 16, |c: char| c.is_ascii_alphanumeric());
    recognize((one_of("+^$#%*!"), letters)).parse(text)
}

fn response_name(text: &str) -> IResult<&str, &str> {
    let letters = take_while_m_n(3, 16, |c: char| c.is_ascii_uppercase() || c == '5');
    let name = recognize((one_of("+^"), letters, opt(tag_no_case(" ERROR"))));
    terminated(name, (space0, char(':'))).parse(text)
}

/// A quote that is never closed takes the rest.
fn parameters(text: &str) -> IResult<&str, Vec<AtParameter>> {
    let parameter = |is_quoted| {
        move |text: &str| AtParameter {
            text: text.trim().to_owned(),
            is_quoted,
        }
    };
    let quoted = delimited(char('"'), take_till(|c| c == '"'), opt(char('"')));
    let bare = take_till(|c| ",; ".contains(c));
    let one = alt((quoted.map(parameter(true)), bare.map(parameter(false))));
    separated_list0(char(','), delimited(space0, one, space0)).parse(text)
}

fn extended_command(text: &str) -> IResult<&str, AtCommand> {
    let query = recognize((space0, opt(char('=')), char('?')));
    let values = preceded((space0, char('=')), parameters);
    let (rest, (name, query, values)) = (extended_name, opt(query), opt(values)).parse(text)?;
    let line = AtLine {
        name: name.to_ascii_uppercase(),
        parameters: values.unwrap_or_default(),
    };
    let is_query = query.is_some();
    Ok((rest, AtCommand { line, is_query }))
}

/// Basic commands in a row, such as `E0V1`, count as one.
fn commands(line: &str) -> Vec<AtCommand> {
    let (mut commands, mut rest) = (Vec::new(), &line["AT".len()..]);
    loop {
        let (basic, extended) =
            rest.split_at(rest.find(['+', '^', '$', '#']).unwrap_or(rest.len()));
        if commands.is_empty() && (extended.is_empty() || !basic.is_empty()) {
            let line = AtLine {
                name: basic.trim_matches([' ', ';']).to_ascii_uppercase(),
                parameters: Vec::new(),
            };
            let is_query = false;
            commands.push(AtCommand { line, is_query });
        }
        let Ok((after, command)) = extended_command(extended) else {
            return commands;
        };
        commands.push(command);
        match after.strip_prefix(';') {
            Some(next) => rest = next,
            None => return commands,
        }
    }
}

/// One whole line that is a command, a response, a result or the prompt.
pub(super) fn parse(line: &str) -> Option<At> {
    Some(match Start::of(line)? {
        Start::ExtendedCommand | Start::BasicCommand => At::Commands(commands(line)),
        Start::Prompt => At::Prompt,
        Start::Word if line.starts_with("OK") => At::Final(AtFinal::Ok),
        Start::Word => At::Final(AtFinal::Error),
        Start::Response | Start::SendResult => match response_name(line).ok()? {
            (cause, "+CMS ERROR") => At::Final(AtFinal::Cms(cause.trim().to_owned())),
            (cause, "+CME ERROR") => At::Final(AtFinal::Cme(cause.trim().to_owned())),
            // `+CPIN: SIM PIN` has a space outside quotes.
            (state, name @ "+CPIN") => response(name, &format!("\"{}", state.replace('"', "")))?,
            (values, name) => response(name, values)?,
        },
    })
}

fn response(name: &str, values: &str) -> Option<At> {
    Some(At::Response(AtLine {
        name: name.to_owned(),
        parameters: parameters(values).ok()?.1,
    }))
}

/// Splits the first line off a text that starts with a command or a response. Some logs join the
/// lines of an answer with spaces, and some lose a line end.
pub(super) fn first_line(text: &str) -> (&str, &str) {
    let (mut is_quoted, mut before) = (false, ' ');
    for (at, character) in text.char_indices() {
        let (head, rest) = text.split_at(at);
        let is_apart = before == ' ';
        let is_next = at > 0
            && !is_quoted
            && match Start::of(rest) {
                Some(Start::Word) => {
                    is_apart && !head.ends_with("+CMS ") && !head.ends_with("+CME ")
                }
                Some(Start::Prompt) | None => is_apart && (character == '>' || is_data(head, rest)),
                Some(start) => start.is_distinctive(),
            };
        if is_next {
            return (head.trim_end(), rest);
        }
        is_quoted ^= character == '"';
        before = character;
    }
    (text, "")
}

/// Whether a PDU or a text follows the last parameter of the line that announces it.
fn is_data(head: &str, rest: &str) -> bool {
    const HEADERS: [&str; 5] = ["+CMT:", "+CDS:", "+CMGR:", "+CMGL:", "+CBM:"];
    let head = head.trim_end();
    HEADERS.iter().any(|name| head.starts_with(name))
        && head.ends_with(|c: char| c.is_ascii_digit() || c == '"')
        && !rest.starts_with([',', ' '])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(mut text: &str) -> Vec<&str> {
        let mut lines = Vec::new();
        while !text.is_empty() {
            let line;
            (line, text) = first_line(text);
            lines.push(line);
        }
        lines
    }

    #[test]
    fn joined_lines_come_apart() {
        assert_eq!(lines("+CMGS: 88 OK"), ["+CMGS: 88", "OK"]);
        assert_eq!(lines("+CMS ERROR:AT+CSQ"), ["+CMS ERROR:", "AT+CSQ"]);
        assert_eq!(lines("+CDS: 25 0006 OK"), ["+CDS: 25", "0006", "OK"]);
        assert_eq!(lines("+COPS: 0,0,\"A OK\""), ["+COPS: 0,0,\"A OK\""]);
    }

    #[test]
    fn a_line_may_have_several_commands() {
        let commands = commands("ATE0;+CPMS=\"ME\",\"a;b\";+cscs?");
        let names: Vec<_> = commands.iter().map(|it| &it.line.name).collect();
        assert_eq!(names, ["E0", "+CPMS", "+CSCS"]);
        assert_eq!(commands[1].line.text(1), "a;b");
        assert!(commands[2].is_query);
    }

    #[test]
    fn words_are_no_commands() {
        for text in [
            "ATC     : x",
            "AT> AT",
            "ATTENTION",
            "at noon",
            "OK then",
            "+4477: hi",
        ] {
            assert_eq!(Start::of(text), None, "{text}");
        }
    }
}
