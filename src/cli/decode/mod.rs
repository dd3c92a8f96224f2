//! `smstrace decode`.

mod input;
mod session;

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::builder::TypedValueParser;

use self::session::Session;
use super::trace::ReadingArgs;
use super::trace::values::named;
use super::{Failure, Status, tell};
use crate::Direction;
use crate::paste::{self, Hints};
use crate::pdu::stack::Layer;
use crate::pdu::tp::Container;
use crate::render::fields::{Column, Format};
use crate::render::report::Look;

const EXAMPLES: &str = "Examples:
  smstrace decode 09011e00050007915155550501f01201070c91447700091032000005c8329bfd06
  smstrace decode -x 89 10 51
  smstrace decode --in rp-error --dir up 00d300
  smstrace decode --frame 46 testdata/failed-sms.pcap
  smstrace decode --table testdata/failed-sms.pcap
  smstrace decode testdata/exchange.txt -e frame -e rp.type -e tp.text";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_args = hide_judging_flags)]
pub(super) struct Args {
    /// One PDU or one file each; single octets together are one PDU [default: standard input]
    #[arg(value_name = "HEX|FILE", value_hint = clap::ValueHint::FilePath)]
    inputs: Vec<OsString>,
    /// Read this file, whatever its name looks like
    #[arg(short, long = "file", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The outermost layer; `at` is a modem's PDU, with the service centre in front
    #[arg(long, ignore_case = true, value_parser = named(&Layer::ALL, Layer::name))]
    layer: Option<Layer>,
    /// `up` is from the phone, `down` to it
    #[arg(long = "dir", value_name = "DIR", ignore_case = true, value_parser = direction())]
    direction: Option<Direction>,
    /// Read a bare report TPDU that came in this message
    #[arg(long = "in", value_name = "MESSAGE", ignore_case = true)]
    container: Option<Answer>,
    /// Write one JSON object per PDU and line
    #[arg(long, group = "format")]
    json: bool,
    /// Print this field, such as rp.cause or Wireshark's gsm_a.rp.cause; several are separated by tabs
    #[arg(short = 'e', long = "field", value_name = "FIELD", group = "format", value_delimiter = ',', value_parser = Column::named)]
    fields: Vec<Column>,
    /// Print one row per PDU
    #[arg(long, group = "format")]
    table: bool,
    /// Put each field's offset and octets beside it in the tree
    #[arg(short = 'x', long)]
    octets: bool,
    #[command(flatten)]
    reading: ReadingArgs,
}

/// They matter only to `--outcome` and `--rule`.
fn hide_judging_flags(flag: clap::Arg) -> clap::Arg {
    let is_idle = flag.get_help_heading() == Some("Judging");
    flag.hide(is_idle)
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Answer {
    RpAck,
    RpError,
}

pub(super) fn direction() -> impl TypedValueParser<Value = Direction> {
    named(&[Direction::Up, Direction::Down], Direction::name)
}

pub(super) fn run(args: Args) -> Result<Status, Failure> {
    if args.container.is_some() && !matches!(args.layer, None | Some(Layer::Tpdu)) {
        return Err(Failure::refused(
            "--in is for a bare report TPDU: leave it out, or use --layer tpdu",
        ));
    }
    let (selection, config) = args.reading.read()?;
    let hints = Hints {
        layer: args.layer.or(args.container.map(|_| Layer::Tpdu)),
        direction: args.direction,
        smpp_alphabet: config.settings.smpp_alphabet,
        container: args.container.map(|answer| match answer {
            Answer::RpAck => Container::RpAck,
            Answer::RpError => Container::RpError,
        }),
    };
    let format = if args.json {
        Format::Json
    } else if args.table {
        Format::Table
    } else if !args.fields.is_empty() {
        Format::Fields(args.fields)
    } else {
        let colour = anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never;
        Format::Tree {
            with_octets: args.octets,
            look: Look {
                colour,
                ascii: false,
            },
        }
    };
    let mut session = Session::new(format, hints, selection, config);
    let single_octets: Option<Vec<u8>> = args
        .inputs
        .iter()
        .map(|input| paste::octet(input.to_str()?))
        .collect();
    match single_octets {
        Some(octets) if octets.len() > 1 => {
            input::argument(&mut session, hex::encode(octets).as_ref())
        }
        _ => args
            .inputs
            .iter()
            .for_each(|input| input::argument(&mut session, input)),
    }
    args.files
        .iter()
        .for_each(|path| input::file(&mut session, path));
    if args.inputs.is_empty() && args.files.is_empty() {
        if io::stdin().is_terminal() {
            tell("paste PDUs here; an empty line ends a broken one, and Ctrl-D the input");
        }
        input::file(&mut session, Path::new("-"));
    }
    session.finish()
}
