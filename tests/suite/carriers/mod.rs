mod ip;
mod sbi;
mod sip;
