//! SMPP. The PDUs here are put together by hand, so that no test rests on our own encoder.

mod joining;
mod pdus;
mod receipts;
mod sessions;
mod streams;

use serde_json::Value;

use crate::support::{Run, check};

const PHONE: &str = "447700900123";
const OTHER_PHONE: &str = "447700900124";
const SUBMIT: u32 = 4;
const DELIVER: u32 = 5;
const RESPONSE: u32 = 1 << 31;

fn pdu(command: u32, status: u32, sequence: u32, body: &[u8]) -> Vec<u8> {
    let header = [16 + body.len() as u32, command, status, sequence];
    [header.map(u32::to_be_bytes).as_flattened(), body].concat()
}

fn bind(command: u32, password: &str) -> Vec<u8> {
    pdu(
        command,
        0,
        1,
        format!("shop\0{password}\0\0\x34\0\0\0").as_bytes(),
    )
}

#[derive(Clone, Copy)]
struct Short<'a> {
    from: &'a str,
    to: &'a str,
    esm_class: u8,
    registered: u8,
    coding: u8,
    data: &'a [u8],
    tlvs: &'a [u8],
}

const HELLO: Short = Short {
    from: "Shop",
    to: PHONE,
    esm_class: 0,
    registered: 0,
    coding: 0,
    data: b"Hello",
    tlvs: b"",
};

impl Short<'_> {
    fn pdu(&self, command: u32, sequence: u32) -> Vec<u8> {
        let addresses = format!("\0\0\0{}\0\x01\x01{}\0", self.from, self.to);
        let fields = [
            self.esm_class,
            0,
            0,
            0,
            0,
            self.registered,
            0,
            self.coding,
            0,
            self.data.len() as u8,
        ];
        pdu(
            command,
            0,
            sequence,
            &[addresses.as_bytes(), &fields, self.data, self.tlvs].concat(),
        )
    }
}

/// An exchange script.
#[derive(Default)]
struct Chart(String);

impl Chart {
    fn line(mut self, text: &str) -> Self {
        self.0 += &format!("{text}\n");
        self
    }

    fn application(self, octets: Vec<u8>) -> Self {
        self.line(&format!("app>smsc smpp {}", hex::encode(octets)))
    }

    fn centre(self, octets: Vec<u8>) -> Self {
        self.line(&format!("smsc>app smpp {}", hex::encode(octets)))
    }

    fn bound(command: u32) -> Self {
        Self::default()
            .application(bind(command, "secret"))
            .centre(pdu(RESPONSE | command, 0, 1, b"centre\0"))
    }

    fn accept(self, sequence: u32, id: &str) -> Self {
        self.centre(pdu(
            RESPONSE | SUBMIT,
            0,
            sequence,
            format!("{id}\0").as_bytes(),
        ))
    }

    fn submitted(self, message: Short<'_>, id: &str) -> Self {
        self.application(message.pdu(SUBMIT, 7)).accept(7, id)
    }

    fn delivered(self, message: Short<'_>, status: u32) -> Self {
        self.centre(message.pdu(DELIVER, 8))
            .application(pdu(RESPONSE | DELIVER, status, 8, b"\0"))
    }

    fn receipt(self, phone: &str, text: &str) -> Self {
        self.delivered(
            Short {
                from: phone,
                to: "Shop",
                esm_class: 4,
                data: text.as_bytes(),
                ..HELLO
            },
            0,
        )
    }

    fn check(&self) -> Run {
        check(&self.0)
    }
}

/// The outcome and the number of transfers of each message, in the order of their first transfers.
fn messages(run: &Run) -> Vec<(String, usize)> {
    let mut all = run.records("message");
    all.sort_by_key(|message| message["transfers"][0].as_u64());
    let brief = |message: &Value| {
        (
            message["outcome"].as_str().unwrap().to_owned(),
            message["transfers"].as_array().unwrap().len(),
        )
    };
    all.iter().map(brief).collect()
}

#[track_caller]
fn assert_messages(run: &Run, expected: &[(&str, usize)]) {
    let found = messages(run);
    let found: Vec<_> = found
        .iter()
        .map(|(outcome, legs)| (outcome.as_str(), *legs))
        .collect();
    assert_eq!(found, expected, "{}{}", run.stdout, run.stderr);
}

#[track_caller]
fn assert_quiet(run: &Run) {
    assert_eq!(
        (run.alarms(), run.status),
        (vec![], 0),
        "{}{}",
        run.stdout,
        run.stderr
    );
}

/// The sentences of the findings of one rule.
fn said(run: &Run, rule: &str) -> String {
    let findings = run.records("finding");
    let own = findings.iter().filter(|finding| finding["rule"] == rule);
    own.map(|finding| finding["message"].as_str().unwrap())
        .collect()
}
