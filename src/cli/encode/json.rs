//! `encode json`: objects in, PDUs out.

use std::io::{self, BufRead, BufReader, IsTerminal, Read};
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::super::{Failure, Status, tell};
use super::input::carry_on;
use super::objects;
use super::output::{Output, Scope, built};
use crate::base::lines::Utf8;
use crate::base::spelling;
use crate::capture::Input;
use crate::compose::json;
use crate::compose::map::Assembler;
use crate::pdu::stack::Layer;
use crate::render::fields;

#[derive(clap::Args)]
pub(super) struct Json {
    /// Objects as `decode --json` writes them, or a file of them [default: standard input]
    #[arg(value_name = "JSON|FILE")]
    inputs: Vec<PathBuf>,
    /// Split text or data that is too long for one TPDU into parts
    #[arg(long)]
    split: bool,
}

impl Json {
    pub fn run(&self, output: &Output) -> Result<Status, Failure> {
        let mut builder = Builder {
            output,
            split: self.split,
            doubted: Vec::new(),
            count: 0,
            assembler: Assembler::new(output.force),
            status: Status::Clean,
        };
        if self.inputs.is_empty() {
            if io::stdin().is_terminal() {
                return Err(Failure::refused(
                    "give the JSON in an argument or a file, or through a pipe",
                ));
            }
            builder.read(Path::new("-"))?;
        }
        for input in &self.inputs {
            let result = builder.read(input);
            carry_on("", result, &mut builder.status)?;
        }
        builder.end_map()?;
        match builder.count {
            0 if builder.status == Status::Clean => {
                Err(Failure::refused("the input has no JSON object in it"))
            }
            _ => Ok(builder.status),
        }
    }
}

struct Builder<'o> {
    output: &'o Output,
    split: bool,
    /// The keys that have been warned of.
    doubted: Vec<String>,
    count: u64,
    assembler: Assembler,
    status: Status,
}

impl Builder<'_> {
    fn read(&mut self, input: &Path) -> Result<(), Failure> {
        let literal = input
            .to_str()
            .filter(|text| text.trim_start().starts_with(['{', '[']));
        let name = match input.to_str() {
            _ if literal.is_some() => "the argument".into(),
            Some("-") => "standard input".into(),
            _ => input.to_string_lossy(),
        };
        let unreadable = |error: io::Error| Failure::refused(format_args!("{name}: {error}"));
        let malformed = |error: serde_json::Error| match error.is_io() {
            true => unreadable(error.into()),
            false => Failure::refused(format_args!("{name}: not JSON: {error}")),
        };
        let reader: Box<dyn Read> = match literal {
            Some(text) => Box::new(text.as_bytes()),
            None => Input::open(input).map_err(unreadable)?.reader,
        };
        // JSON needs no byte order mark: it starts with ASCII, which shows UTF-16 (RFC 4627 3).
        let mut reader = BufReader::new(reader);
        let mark: &[u8] = match reader.fill_buf().map_err(unreadable)? {
            [1..=255, 0, ..] => b"\xff\xfe",
            [0, 1..=255, ..] => b"\xfe\xff",
            _ => b"",
        };
        let mut failure = None;
        let read = objects::for_each(Utf8::new(mark.chain(reader)), |record| {
            failure = self.take(record).err();
            failure.is_none()
        });
        failure.map_or(read.map_err(malformed), Err)
    }

    fn take(&mut self, record: &Value) -> Result<(), Failure> {
        self.count += 1;
        self.doubt_keys(record);
        let result = self.build_parts(record);
        carry_on(
            &format!("object {}: ", self.count),
            result,
            &mut self.status,
        )
    }

    /// Keys of the user's own may stand at the top, so only one that resembles ours is warned of.
    fn doubt_keys(&mut self, record: &Value) {
        const USED: [&str; 11] = [
            "layer", "dir", "cp", "rp", "tp", "tcap", "map", "smpp", "smsc", "smsc_ton", "smsc_npi",
        ];
        const MAX_WARNINGS: usize = 20;
        for key in record
            .as_object()
            .into_iter()
            .flat_map(|members| members.keys())
        {
            if USED.contains(&key.as_str())
                || self.doubted.len() == MAX_WARNINGS
                || self.doubted.contains(key)
            {
                continue;
            }
            let lower = key.to_ascii_lowercase();
            let meant = (USED.into_iter().find(|used| lower.starts_with(used)))
                .or_else(|| spelling::mistyped(&lower, USED))
                .or((lower == "text").then_some("text inside tp"));
            if let Some(meant) = meant
                && !fields::all().any(|field| field.key == key && field.path == key)
            {
                let (count, shown) = (self.count, key.escape_debug());
                tell(format_args!(
                    "object {count}: warning: the key {shown} is ignored; did you mean {meant}?"
                ));
                self.doubted.push(key.clone());
            }
        }
    }

    fn build_parts(&mut self, record: &Value) -> Result<(), Failure> {
        if self.split {
            let parts = json::split(record)?;
            if !parts.is_empty() {
                return parts.iter().try_for_each(|part| self.build(part));
            }
        }
        self.build(record)
            .map_err(|failure| match (failure, json::split(record).as_deref()) {
                (Failure::Refused(cause), Ok(parts @ [_, ..])) => Failure::Refused(format!(
                    "{cause}; --split makes {} parts of it",
                    parts.len()
                )),
                (failure, _) => failure,
            })
    }

    fn build(&mut self, record: &Value) -> Result<(), Failure> {
        let (layer, members) = (json::layer(record)?, record.as_object());
        if let (Layer::Map, Some(members)) = (layer, members) {
            let (tpdu, mut messages) = (json::tpdu(record)?, Vec::new());
            if let Some(tpdu) = &tpdu {
                self.output.judge(tpdu, Scope::Whole)?;
            }
            let result = self.assembler.push(
                members,
                tpdu.as_ref().map(|tpdu| &tpdu.octets[..]),
                &mut messages,
            );
            self.write_map(messages)?;
            return Ok(result?);
        }
        self.end_map()?;
        self.output
            .write(&[json::build(record, layer)?], Scope::Whole)
    }

    /// Writes the MAP message that still waits for components.
    fn end_map(&mut self) -> Result<(), Failure> {
        let message = self.assembler.flush()?;
        self.write_map(message)
    }

    fn write_map(&self, messages: impl IntoIterator<Item = Vec<u8>>) -> Result<(), Failure> {
        let messages: Vec<_> = messages
            .into_iter()
            .map(|octets| built(Layer::Map, octets))
            .collect();
        self.output.write(&messages, Scope::Whole)
    }
}
