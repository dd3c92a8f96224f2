//! The keys of a file of settings. Each is the name of a flag, whose own parser takes its value.

use std::ops::Range;

use clap::error::{ContextKind, ContextValue};
use clap::{ArgAction, Args, Command, FromArgMatches};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::base::spelling;
use crate::cli::trace::SelectionArgs;
use crate::select::Gate;

/// The flags of `check` that a file can set. A selection or an output is for one run to choose.
#[rustfmt::skip]
const SETTINGS: [&str; 16] = [
    "fail-on", "require-delivery", "allow", "deny", "timers", "join-window", "memory", "filtered",
    "merge", "decode-as", "keys", "redact", "ascii", "names", "limits", "subscribers",
];
/// Tables whose entries are the `KEY=VALUE` of a flag.
const TABLES: [(&str, &str); 3] = [
    ("names", "name"),
    ("limits", "limit"),
    ("subscribers", "subscriber"),
];

/// One `[[expect]]`.
#[derive(Args)]
struct GateArgs {
    #[arg(long)]
    name: Option<String>,
    #[arg(long)]
    messages: Option<u64>,
    #[arg(long)]
    require_delivery: bool,
    #[command(flatten)]
    selection: SelectionArgs,
}

/// The name of a flag, and its value unless it is a switch.
pub(super) type Flag = (String, Option<String>);

pub(super) fn word((name, value): &Flag) -> String {
    match value {
        Some(value) => format!("--{name}={value}"),
        None => format!("--{name}"),
    }
}

/// The place in the text, and what is wrong there.
type Refusal = (Range<usize>, String);

#[derive(Default)]
pub(super) struct Config {
    pub flags: Vec<Flag>,
    pub gates: Vec<Gate>,
}

impl Config {
    pub fn parse(text: &str, check: &Command) -> Result<Self, Refusal> {
        let table = DeTable::parse(text)
            .map_err(|error| (error.span().unwrap_or_default(), error.message().to_owned()))?;
        let (mut config, mut check) = (Self::default(), check.clone());
        for (key, value) in table.get_ref() {
            let name = known(key, SETTINGS.into_iter().chain(["expect"]))?;
            let table = TABLES.iter().find(|table| table.0 == name);
            match (name, table, value.get_ref()) {
                ("expect", _, DeValue::Array(gates)) => {
                    for table in gates.iter() {
                        config.gates.push(gate(table, config.gates.len() + 1)?);
                    }
                }
                ("expect", ..) => config.gates.push(gate(value, 1)?),
                (_, Some((_, flag)), DeValue::Table(entries)) => {
                    for (key, value) in entries {
                        let pair = format!("{}={}", key.get_ref(), scalar(value)?);
                        config
                            .flags
                            .push(valid(&mut check, flag, pair, key.span())?);
                    }
                }
                (_, Some(_), _) => {
                    return Err((key.span(), format!("{name} is a table: write [{name}]")));
                }
                _ => config.flags.extend(flags(&mut check, name, value)?),
            }
        }
        Ok(config)
    }
}

fn gate(table: &Spanned<DeValue<'_>>, number: usize) -> Result<Gate, Refusal> {
    let refused = |cause: String| (table.span(), cause);
    let entries = (table.get_ref().as_table()).ok_or_else(|| {
        refused("expect is a list of tables: write [[expect]] before each".into())
    })?;
    let mut command = GateArgs::augment_args(Command::new("expect"));
    let names: Vec<String> = (command.get_arguments())
        .filter_map(|flag| Some(flag.get_long()?.to_owned()))
        .collect();
    let mut words = vec![String::new()];
    for (key, value) in entries {
        let name = known(key, names.iter().map(String::as_str))?;
        words.extend(flags(&mut command, name, value)?.iter().map(word));
    }
    let args = (command.try_get_matches_from(words))
        .and_then(|matches| GateArgs::from_arg_matches(&matches))
        .map_err(|error| refused(cause(&error)))?;
    if args.messages.is_none() && !args.require_delivery {
        let cause = "this expects nothing: add messages = N, or require-delivery = true";
        return Err(refused(cause.into()));
    }
    let selection = args.selection.selection();
    Ok(Gate {
        name: args
            .name
            .filter(|name| !name.trim().is_empty())
            .unwrap_or_else(|| format!("expectation {number}")),
        selection: Some(selection.map_err(|failure| refused(failure.to_string()))?),
        messages: args.messages,
        requires_delivery: args.require_delivery,
    })
}

/// The name that a key spells, in any case and with `_` for `-`.
fn known<'n>(
    key: &Spanned<impl AsRef<str>>,
    names: impl Iterator<Item = &'n str> + Clone,
) -> Result<&'n str, Refusal> {
    let given = key.get_ref().as_ref();
    let spelled = given.to_ascii_lowercase().replace('_', "-");
    names.clone().find(|&name| name == spelled).ok_or_else(|| {
        let nearest = spelling::nearest(&spelled, names).unwrap_or_default();
        let cause = format!("unknown key '{given:.64}'; the nearest is '{nearest}'");
        (key.span(), cause)
    })
}

/// What a key gives to the flag of its name.
fn flags(
    command: &mut Command,
    name: &str,
    value: &Spanned<DeValue<'_>>,
) -> Result<Vec<Flag>, Refusal> {
    let flag = (command.get_arguments()).find(|flag| flag.get_long() == Some(name));
    let one = |command: &mut Command, value: &Spanned<DeValue<'_>>| {
        valid(command, name, scalar(value)?, value.span())
    };
    match (flag.map(|flag| flag.get_action().clone()), value.get_ref()) {
        (Some(ArgAction::SetTrue), &DeValue::Boolean(is_on)) => {
            Ok(Vec::from_iter(is_on.then(|| (name.to_owned(), None))))
        }
        (Some(ArgAction::SetTrue), _) => Err((
            value.span(),
            format!("{name} is true or false, without quotes"),
        )),
        // No value of a filter means all values, which is the opposite of what such a list says.
        (Some(ArgAction::Append), DeValue::Array(all))
            if all.is_empty() && command.get_name() == "expect" =>
        {
            Err((
                value.span(),
                format!("{name} is empty: give it a value, or leave it out"),
            ))
        }
        (Some(ArgAction::Append), DeValue::Array(all)) => {
            all.iter().map(|value| one(command, value)).collect()
        }
        _ => Ok(vec![one(command, value)?]),
    }
}

fn scalar(value: &Spanned<DeValue<'_>>) -> Result<String, Refusal> {
    let cause = match value.get_ref() {
        DeValue::String(text) => return Ok(text.to_string()),
        DeValue::Integer(number) if number.radix() == 10 => return Ok(number.as_str().into()),
        DeValue::Float(number) => return Ok(number.as_str().into()),
        DeValue::Datetime(time) => return Ok(time.to_string()),
        DeValue::Table(_) => {
            "one value is wanted here; a key with dots, such as an IP address, needs quotes"
        }
        _ => "one value is wanted here: a text in quotes, or a decimal number",
    };
    Err((value.span(), cause.to_owned()))
}

/// Has the flag's own parser try the value.
fn valid(
    command: &mut Command,
    name: &str,
    value: String,
    place: Range<usize>,
) -> Result<Flag, Refusal> {
    let flag = (name.to_owned(), Some(value));
    match command.try_get_matches_from_mut([String::new(), word(&flag)]) {
        Err(error) if error.kind() != clap::error::ErrorKind::MissingRequiredArgument => {
            Err((place, format!("{name}: {}", cause(&error))))
        }
        _ => Ok(flag),
    }
}

fn cause(error: &clap::Error) -> String {
    let value = error
        .get(ContextKind::InvalidValue)
        .map(ToString::to_string);
    let value = value.unwrap_or_default();
    match (
        error.get(ContextKind::ValidValue),
        std::error::Error::source(error),
    ) {
        (Some(ContextValue::Strings(names)), _) if !names.is_empty() => {
            let nearest = spelling::nearest(&value, names.iter().map(String::as_str));
            format!(
                "unknown value '{value:.64}'; the nearest is '{}'",
                nearest.unwrap_or_default()
            )
        }
        (_, Some(cause)) => format!("'{value:.64}': {cause}"),
        _ => error.kind().to_string(),
    }
}
