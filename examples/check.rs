//! Says why messages in a capture failed: `cargo run --example check testdata/failed-sms.pcap`.

use std::error::Error;
use std::fs::File;

use smstrace::checker::{Checker, Config};
use smstrace::record::Record;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("name a capture")?;
    for record in Checker::read(&path, &Config::default(), File::open(&path)?) {
        match record? {
            Record::Finding(finding) => println!("frame {}: {}", finding.frame, finding.message),
            Record::Message(message) => {
                if let Some(reason) = message.reason {
                    println!("{}: {reason}", message.outcome.name());
                }
            }
            Record::Summary(summary) => println!("{}", serde_json::to_string(&summary)?),
            _ => {}
        }
    }
    Ok(())
}
