//! `encode json`: objects in, PDUs out.

use std::io::{self, BufRead, BufReader, IsTerminal, Read};
use std::path::{Path, PathBuf};

use serde_json::{Deserializer, Value};

use super::super::{Failure, Status};
use super::input::carry_on;
use super::output::{Output, Scope, built};
use crate::base::lines::Utf8;
use crate::capture::Input;
use crate::compose::json;
use crate::compose::map::Assembler;
use crate::pdu::stack::Layer;

#[derive(clap::Args)]
pub(super) struct Json {
    /// Objects as `decode --json` writes them, or a file of them [default: standard input]
    #[arg(value_name = "JSON|FILE")]
    inputs: Vec<PathBuf>,
}

impl Json {
    pub fn run(&self, output: &Output) -> Result<Status, Failure> {
        let mut builder = Builder {
            output,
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
        for value in Deserializer::from_reader(Utf8::new(mark.chain(reader))).into_iter() {
            match value.map_err(malformed)? {
                Value::Array(records) => records.iter().try_for_each(|record| self.take(record))?,
                record => self.take(&record)?,
            }
        }
        Ok(())
    }

    fn take(&mut self, record: &Value) -> Result<(), Failure> {
        self.count += 1;
        let result = self.build(record);
        carry_on(
            &format!("object {}: ", self.count),
            result,
            &mut self.status,
        )
    }

    fn build(&mut self, record: &Value) -> Result<(), Failure> {
        let (layer, members) = (json::layer(record)?, record.as_object());
        if let (Layer::Map, Some(members)) = (layer, members) {
            let (tpdu, mut messages) = (json::tpdu(record)?, Vec::new());
            if let Some(tpdu) = &tpdu {
                self.output.judge(tpdu)?;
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
