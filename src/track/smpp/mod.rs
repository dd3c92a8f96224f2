//! SMPP sessions: bind states, and requests with their answers. Receipts are matched to their
//! submits later, in `message`.

mod duplicates;
mod early;
pub(super) mod leg;
mod request;
mod session;
mod sessions;

pub(super) use self::sessions::Sessions;
