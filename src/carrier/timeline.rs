//! Inputs into one timeline of events.

use std::str::FromStr;

use super::Input;
use crate::event::Sink;

/// `--decode-as`: a port, and the protocol to read on it whatever its content looks like.
#[derive(Clone, Debug)]
pub(crate) struct DecodeAs {}

impl DecodeAs {
    pub const VALUE_NAME: &str = "PORT=PROTOCOL";
}

impl FromStr for DecodeAs {
    type Err = String;

    fn from_str(_text: &str) -> Result<Self, String> {
        Ok(Self {})
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Options<'a> {
    pub decode_as: &'a [DecodeAs],
    /// Called now and then with the octets read so far from all inputs, before any inflating.
    pub progress: Option<&'a dyn Fn(u64)>,
}

/// Why an input could not be read to its end.
#[derive(Debug, thiserror::Error)]
#[error("{input}: {cause}")]
pub(crate) struct ReadError {
    /// The name of the input.
    pub input: String,
    /// With the offset or the line, and the cure where there is one.
    pub cause: String,
}

/// Reads one capture or script, or several captures merged by time. The sink gets all that can be
/// read, even when there are errors: at most one for each input.
pub(crate) fn read(
    _inputs: Vec<Input>,
    _options: Options<'_>,
    _sink: &mut dyn Sink,
) -> Result<(), Vec<ReadError>> {
    Ok(())
}
