//! Messages that begin or end in an application. Their SMPP transfers are grouped here, by part,
//! repeat and receipt, and then joined to the message that the other interfaces show.

mod applications;
mod held;
mod index;
mod message;
mod network;
mod outcome;
mod receipts;
mod receivers;

pub(super) use self::applications::Applications;
