//! Prints the fields and the problems of each PDU in a paste.
//!
//! `cargo run --example decode -- 0001070c91447700091032000005c8329bfd06`

use smstrace::decode::Decoder;

fn main() {
    let paste: Vec<String> = std::env::args().skip(1).collect();
    for pdu in Decoder::new().text(&paste.join("\n")) {
        println!("layer {}", pdu.layer.name());
        for field in &pdu.fields {
            // Anybody can put a terminal's control codes in a message.
            let value = field.value.to_string();
            println!("  {} = {}", field.name, value.escape_debug());
        }
        for problem in &pdu.problems {
            println!("  {}: {problem}", problem.severity);
        }
    }
}
