//! Prints what a modem in PDU mode needs to send a text, valid for a day and with a status report.
//!
//! `cargo run --example compose -- +447700900123 'Hello'`

use std::error::Error;

use smstrace::compose::{Content, Submission};
use smstrace::pdu::modem;
use smstrace::pdu::tp::Validity;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let (Some(number), Some(text)) = (arguments.next(), arguments.next()) else {
        return Err("give a number and a text".into());
    };
    let one_day = Validity::at_least(24 * 3600).ok_or("longer than 63 weeks")?;
    let tpdus = Submission::to(&number.parse()?)
        .validity(one_day)
        .status_report(true)
        .build(&Content::text(&text))?;
    for tpdu in &tpdus {
        let message = modem::Message {
            service_centre: None,
            tpdu,
        };
        println!("AT+CMGS={}", tpdu.len());
        println!("{}", hex::encode_upper(message.to_vec()));
    }
    Ok(())
}
