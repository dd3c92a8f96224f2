//! TLS 1.2 (RFC 5246) and 1.3 (RFC 8446), with the secrets of a key log.

mod connection;
mod key_log;
mod protection;
mod suite;

pub(crate) use self::connection::{TlsConnection, TlsEnd, TlsRecord};
pub(super) use self::key_log::KeyLog;
