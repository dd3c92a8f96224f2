//! The control protocol (TS 24.011 5): the transactions that carry RP exchanges.

mod findings;
mod judgement;
pub(super) mod message;
mod service_requests;
mod smc;
mod strays;
pub(super) mod transaction;
pub(super) mod transactions;
pub(super) mod turn;
