//! Finished transfers to short messages. The legs that carried one TPDU at one time make a
//! transmission; transmissions, parts and reports make a message.

mod context;
mod interworking;
mod joiner;
mod leg;
mod mapping;
mod match_key;
mod open_message;
mod open_messages;
mod pairing;
mod transmission;
mod waiting_legs;

pub(crate) use self::joiner::Joiner;
