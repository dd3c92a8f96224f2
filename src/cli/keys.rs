//! `--keys`, for every command that reads a capture.

use std::fs::File;
use std::path::PathBuf;

use super::status::{Failure, tell};
use crate::keys::Keys;

#[derive(clap::Args)]
pub(super) struct KeyArgs {
    /// Decipher NAS, ESP and TLS with the keys in this file; can be repeated
    ///
    /// It may hold lines of `imsi=… k=… opc=…` (or op=, kasme=, kamf=), rows of Wireshark's esp_sa,
    /// the output of `ip xfrm state`, and a TLS key log. Keys that the trace holds need no flag.
    #[arg(long, value_name = "FILE")]
    keys: Vec<PathBuf>,
}

impl KeyArgs {
    pub fn read(&self) -> Result<Keys, Failure> {
        let mut keys = Keys::default();
        for path in &self.keys {
            // Somebody who puts the keys in the place of the file's name must not see them in a log.
            if path.to_string_lossy().contains('=') && !path.exists() {
                return Err(Failure::refused(
                    "--keys takes the name of a file: put the keys into one",
                ));
            }
            let refused = |cause: &dyn std::fmt::Display| {
                Failure::refused(format_args!("--keys {}: {cause}", path.display()))
            };
            let file = File::open(path).map_err(|error| refused(&error))?;
            let before = keys.count();
            keys.read(file).map_err(|error| refused(&error))?;
            // Not refused: a key log is empty until its program has opened a connection.
            if keys.count() == before {
                tell(refused(&"it adds no key for a cipher that smstrace knows"));
            }
        }
        Ok(keys)
    }
}
