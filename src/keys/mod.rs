//! Key files, derivation and deciphering. Nothing here knows of captures or of SMS.
//!
//! A key is used only once a MAC has shown that it belongs to the message. No type that holds one
//! prints it.

mod aka;
mod cipher;
mod effort;
mod esp;
mod file;
mod given;
mod keyring;
mod nas;
mod tls;

pub use self::file::KeyFileError;
pub use self::given::Keys;
pub(crate) use self::keyring::{ImsChallenge, Keyring};
pub(crate) use self::nas::{NasReading, NasSecurity, NasSetting};
pub(crate) use self::tls::{TlsConnection, TlsRecord};
