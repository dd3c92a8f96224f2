//! Tests of the built command. Those that need tshark, a browser or mandoc are marked `#[ignore]`.

mod captures;
mod carriers;
mod core_network;
mod embedding;
mod generate;
mod keys;
mod logs;
mod manual;
mod pdus;
mod reports;
mod rules;
mod smpp;
mod support;
