//! The rules between the phone and the network, and the joining of legs.

mod catalogue;
mod chart;
mod faults;
mod joining;
mod legal;
mod losses;
mod memory;
