//! Finished transfers to short messages. The legs that carried one TPDU at one time make a
//! transmission; transmissions, parts and reports make a message.

mod answering;
mod closing;
mod context;
mod diagnosis;
mod directory;
mod held_attempts;
mod hints;
mod interworking;
mod joiner;
mod leg;
mod leg_index;
mod mapping;
mod match_key;
mod open_message;
mod open_messages;
mod pairing;
mod progress;
mod smpp;
mod stop;
mod transmission;
mod verdict;
mod waiting_legs;

pub(crate) use self::joiner::Joiner;
