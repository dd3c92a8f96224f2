//! SMS over IP, in captures that are built here octet by octet.

use serde_json::Value;

use super::ip::Trace;
use crate::support::{Run, check};

const PHONE: &str = "192.0.2.1:5060";
const PROXY: &str = "192.0.2.2:5060";
const GATEWAY: &str = "192.0.2.3:5060";
const ANN: &str = "<sip:+447700900001@ims.example>";
const CENTRE: &str = "<tel:+15555550100>";
const SUBMIT: &str = "00050007915155550501f01201070c91447700091032000005c8329bfd06";
const DELIVER: &str = "010507915155550501f00018040b915155550521f300004230506070804005c8329bfd06";
const SMS: &str = "Content-Type: application/vnd.3gpp.sms\r\n";

#[derive(Clone)]
struct Message {
    from: &'static str,
    to: &'static str,
    call_id: &'static str,
    sequence: u32,
    uri: &'static str,
    fields: String,
    body: Vec<u8>,
}

fn up(call_id: &'static str, rpdu: &str) -> Message {
    let (fields, body) = (SMS.into(), hex::decode(rpdu).unwrap());
    Message {
        from: ANN,
        to: CENTRE,
        call_id,
        sequence: 1,
        uri: "tel:+15555550100",
        fields,
        body,
    }
}

fn down(call_id: &'static str, rpdu: &str) -> Message {
    Message {
        from: CENTRE,
        to: ANN,
        uri: "sip:192.0.2.1:5060",
        ..up(call_id, rpdu)
    }
}

impl Message {
    fn with(mut self, field: &str) -> Self {
        self.fields += &format!("{field}\r\n");
        self
    }

    fn common(&self) -> String {
        let Self {
            from,
            to,
            call_id,
            sequence,
            ..
        } = self;
        format!(
            "Via: SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK{call_id}\r\nFrom: {from};tag=1\r\nTo: {to}\r\n\
             Call-ID: {call_id}\r\nCSeq: {sequence} MESSAGE\r\n"
        )
    }

    fn request(&self) -> Vec<u8> {
        let (uri, common, fields, length) =
            (self.uri, self.common(), &self.fields, self.body.len());
        let header =
            format!("MESSAGE {uri} SIP/2.0\r\n{common}{fields}Content-Length: {length}\r\n\r\n");
        [header.as_bytes(), &self.body].concat()
    }

    fn response(&self, status: u16) -> Vec<u8> {
        format!(
            "SIP/2.0 {status} Any\r\n{}Content-Length: 0\r\n\r\n",
            self.common()
        )
        .into()
    }

    /// Along these hosts, and its response back.
    fn travel(&self, trace: &mut Trace, hosts: &[&str], status: u16) {
        for hop in hosts.windows(2) {
            trace.udp(hop[0], hop[1], &self.request());
        }
        for hop in hosts.windows(2).rev() {
            trace.udp(hop[1], hop[0], &self.response(status));
        }
    }
}

/// A request from the phone and its answer, with no proxy.
fn exchange(request: &Message, answer: &Message) -> Trace {
    let mut trace = Trace::default();
    request.travel(&mut trace, &[PHONE, GATEWAY], 202);
    answer.travel(&mut trace, &[GATEWAY, PHONE], 200);
    trace
}

fn ack() -> Message {
    down("b", "0305").with("In-Reply-To: a")
}

#[track_caller]
fn sole_transfer(run: &Run, alarms: &[&str]) -> Value {
    assert_eq!(run.alarms(), alarms, "{}", run.stdout);
    let [transfer] = &run.records("transfer")[..] else {
        panic!("not one transfer: {}{}", run.stdout, run.stderr);
    };
    assert_eq!(
        (&transfer["outcome"], &transfer["text"]),
        (&"acked".into(), &"Hello".into()),
        "{transfer}"
    );
    transfer.clone()
}

#[test]
fn hops_and_retransmissions_count_once() {
    let mut trace = Trace::default();
    let request = up("a", SUBMIT);
    request.travel(&mut trace, &[PHONE, PROXY, GATEWAY], 202);
    ack().travel(&mut trace, &[GATEWAY, PROXY, PHONE], 200);
    request.travel(&mut trace, &[PHONE, PROXY], 202);
    let transfer = sole_transfer(&check(trace.pcap()), &[]);
    assert_eq!(transfer["carrier"], "sip");
    assert_eq!(transfer["from"], "447700900001");
    assert_eq!(transfer["retransmissions"], 0);
}

#[test]
fn a_back_to_back_agent_makes_no_second_transfer() {
    let mut trace = Trace::default();
    up("a", SUBMIT).travel(&mut trace, &[PHONE, PROXY], 202);
    up("a2", SUBMIT).travel(&mut trace, &[PROXY, GATEWAY], 202);
    down("b2", "0305")
        .with("In-Reply-To: a2")
        .travel(&mut trace, &[GATEWAY, PROXY], 200);
    ack().travel(&mut trace, &[PROXY, PHONE], 200);
    sole_transfer(&check(trace.pcap()), &[]);
}

#[test]
fn an_identity_that_a_proxy_asserts_joins_the_answer_to_its_request() {
    let request = Message {
        from: "<sip:001010000000001@ims.example>",
        ..up("a", SUBMIT)
    };
    let mut trace = Trace::default();
    trace.udp(PHONE, PROXY, &request.request());
    let asserted =
        request.with("P-Asserted-Identity: <sip:ann@ims.example>, <tel:+44-7700-900001>");
    asserted.travel(&mut trace, &[PROXY, GATEWAY], 202);
    Message {
        uri: "sip:ann@ims.example",
        ..down("b", "0305")
    }
    .travel(&mut trace, &[GATEWAY, PROXY], 200);
    let transfer = sole_transfer(&check(trace.pcap()), &["sip-in-reply-to-missing"]);
    assert_eq!(transfer["imsi"], "001010000000001");
    assert_eq!(transfer["from"], "447700900001");
}

#[test]
fn an_answer_finds_its_request_under_another_name() {
    let request = up("a", SUBMIT);
    let renamed = |answer, to| check(exchange(&request, &Message { to, ..answer }).pcap());
    sole_transfer(&renamed(ack(), "<sip:someone@else.example>"), &[]);
    for to in [
        "<tel:07700900001;phone-context=+44>",
        "<sip:ann@ims.example>",
    ] {
        sole_transfer(
            &renamed(down("b", "0305"), to),
            &["sip-in-reply-to-missing"],
        );
    }
    let other = renamed(down("b", "0305"), "<tel:+447700900002>");
    assert_eq!(other.records("transfer").len(), 2, "{}", other.stdout);
}

#[test]
fn one_call_id_may_serve_several_requests() {
    let second = SUBMIT
        .replacen("0005", "0006", 1)
        .replacen("0107", "0108", 1);
    let mut trace = Trace::default();
    up("a", SUBMIT).travel(&mut trace, &[PHONE, GATEWAY], 202);
    Message {
        sequence: 2,
        ..up("a", &second)
    }
    .travel(&mut trace, &[PHONE, GATEWAY], 202);
    down("c", "0306")
        .with("In-Reply-To: a")
        .travel(&mut trace, &[GATEWAY, PHONE], 200);
    ack().travel(&mut trace, &[GATEWAY, PHONE], 200);
    let run = check(trace.pcap());
    let outcomes: Vec<_> = run
        .records("transfer")
        .iter()
        .map(|one| one["outcome"].clone())
        .collect();
    assert_eq!(
        (run.status, outcomes),
        (0, vec!["acked".into(); 2]),
        "{}",
        run.stdout
    );
}

#[test]
fn a_challenge_or_a_failover_is_no_failure() {
    let request = up("a", SUBMIT);
    for (status, sequence) in [(407, 2), (503, 1)] {
        let mut trace = Trace::default();
        request.travel(&mut trace, &[PHONE, PROXY], status);
        Message {
            sequence,
            ..request.clone()
        }
        .travel(&mut trace, &[PHONE, GATEWAY], 202);
        ack().travel(&mut trace, &[GATEWAY, PHONE], 200);
        sole_transfer(&check(trace.pcap()), &[]);
    }
}

#[test]
fn a_forked_report_needs_one_device_to_take_it() {
    let mut trace = Trace::default();
    up("a", SUBMIT).travel(&mut trace, &[PHONE, PROXY], 202);
    ack().travel(&mut trace, &[PROXY, "192.0.2.9:5060"], 488);
    ack().travel(&mut trace, &[PROXY, PHONE], 200);
    trace.wait(60).udp(PHONE, PROXY, b"\r\n\r\n");
    sole_transfer(&check(trace.pcap()), &[]);
}

#[test]
fn a_refusal_ends_the_transfer_with_its_status() {
    let mut trace = Trace::default();
    down("a", DELIVER).travel(&mut trace, &[GATEWAY, PROXY, PHONE], 480);
    let transfers = check(trace.pcap()).records("transfer");
    assert_eq!(transfers.len(), 1);
    assert_eq!(
        (&transfers[0]["outcome"], &transfers[0]["sip_status"]),
        (&"failed".into(), &480.into())
    );
}

#[test]
fn a_body_is_found_in_every_wrapping() {
    let plain = up("a", SUBMIT);
    let base64 = b"AAUAB5FRVVUFAfASAQcMkUR3AAkQ\r\nMgAABcgym/0G".to_vec();
    let part = format!("--x\r\nContent-Type: text/plain\r\n\r\nHi\r\n--x\r\n{SMS}\r\n");
    for (fields, body) in [
        (
            "C : Application/VND.3gpp.SMS;\r\n x=y\r\n".into(),
            plain.body.clone(),
        ),
        (
            format!("{SMS}Content-Transfer-Encoding: base64\r\n"),
            base64,
        ),
        (
            "c: multipart/mixed;boundary=x\r\n".into(),
            [part.as_bytes(), &plain.body, b"\r\n--x--"].concat(),
        ),
    ] {
        let request = Message {
            fields,
            body,
            ..plain.clone()
        };
        sole_transfer(&check(exchange(&request, &ack()).pcap()), &[]);
    }
}

#[test]
fn a_stream_is_read_however_it_is_cut_and_wherever_it_is_joined() {
    let request = up("a", SUBMIT);
    let invite = b"INVITE sip:a@b SIP/2.0\r\nl: 16\r\n\r\nSIP/2.0 200 OK\r\n\r\n\r\n";
    let sent = [&b"ngth: 2\r\n\r\n\x02\x04"[..], invite, &request.request()].concat();
    let received = [request.response(202), ack().request()].concat();
    for size in [1, 7, 100, 1400] {
        let mut trace = Trace::default();
        sent.chunks(size)
            .for_each(|piece| trace.tcp(PHONE, GATEWAY, piece));
        received
            .chunks(size)
            .for_each(|piece| trace.tcp(GATEWAY, PHONE, piece));
        trace.tcp(PHONE, GATEWAY, &ack().response(200));
        sole_transfer(&check(trace.pcap()), &[]);
    }
}

#[test]
fn what_is_no_3gpp_sms_is_named() {
    for (fields, expected) in [
        (
            "Content-Type: text/plain\r\n".into(),
            "SIP MESSAGE without an SMS body",
        ),
        (
            "Content-Type: application/vnd.3gpp2.sms\r\n".into(),
            "3GPP2",
        ),
        (format!("{SMS}Content-Encoding: gzip\r\n"), "compressed"),
    ] {
        let mut trace = Trace::default();
        Message {
            fields,
            ..up("a", SUBMIT)
        }
        .travel(&mut trace, &[PHONE, GATEWAY], 202);
        let run = check(trace.pcap());
        assert!(run.status == 3 && run.stderr.contains(expected), "{run:?}");
    }
}

#[test]
fn a_message_that_is_cut_anywhere_is_never_blamed() {
    let request = up("a", SUBMIT).request();
    let mut trace = Trace::default();
    (1..request.len()).for_each(|length| trace.udp(PHONE, GATEWAY, &request[..length]));
    let run = check(trace.pcap());
    assert!(
        run.status == 3 && run.stderr.contains("cut short"),
        "{run:?}"
    );
}

/// The 200 to the REGISTER of a phone that may use only Ann's number.
fn registered() -> Trace {
    let mut trace = Trace::default();
    let accepted = format!(
        "SIP/2.0 200 OK\r\nVia: SIP/2.0/UDP 192.0.2.1\r\nFrom: {BY_IMSI}\r\nTo: {BY_IMSI}\r\nCall-ID: r\r\n\
         CSeq: 1 REGISTER\r\nP-Associated-URI: {ANN}\r\n\r\n"
    );
    trace.udp(GATEWAY, PHONE, accepted.as_bytes());
    trace
}

const BY_IMSI: &str = "<sip:001010000000001@ims.example>";

fn cause_and_reason(trace: &Trace) -> (Value, String) {
    let message = &check(trace.pcap()).records("message")[0];
    (
        message["cause_node"].clone(),
        message["reason"].as_str().unwrap().to_owned(),
    )
}

#[test]
fn a_refusal_keeps_its_phrase_reason_and_warning_and_is_not_the_phones_if_that_is_elsewhere() {
    let (mut trace, request) = (
        registered(),
        Message {
            uri: "sip:+447700900001@ims.example",
            ..down("a", DELIVER)
        },
    );
    trace.udp(GATEWAY, PROXY, &request.request());
    let fields = "Reason: Q.850;cause=20\r\nWarning: 399 cscf \"no\x1b contact\"\r\n";
    trace.udp(
        PROXY,
        GATEWAY,
        format!(
            "SIP/2.0 480 Gone fishing\r\n{}{fields}\r\n",
            request.common()
        )
        .as_bytes(),
    );
    let (node, reason) = cause_and_reason(&trace);
    assert_eq!(node, "proxy 192.0.2.2");
    let words = "480 \"Gone fishing\", Reason \"Q.850;cause=20\", Warning \"399 cscf 'no\u{fffd} contact'\"";
    assert!(reason.contains(words), "{reason}");
}

#[test]
fn a_403_names_an_identity_that_the_registration_did_not_list() {
    let mut trace = registered();
    Message {
        from: BY_IMSI,
        ..up("a", SUBMIT)
    }
    .travel(&mut trace, &[PHONE, GATEWAY], 403);
    assert!(
        cause_and_reason(&trace)
            .1
            .contains("P-Associated-URI did not list")
    );
}

#[test]
fn the_registered_address_gives_the_direction_before_the_message_type() {
    let mut trace = registered();
    up("a", DELIVER).travel(&mut trace, &[PHONE, GATEWAY], 202);
    let run = check(trace.pcap());
    assert!(
        run.records("transfer")
            .iter()
            .all(|transfer| transfer["kind"] != "mt"),
        "{}",
        run.stdout
    );
    assert_eq!(run.records("finding")[0]["blame"], "ms");
}

#[test]
fn an_icmp_error_on_its_own_flow_is_why_a_message_failed() {
    let reason = |to_port: &str, from: &str, code| {
        let mut trace = exchange(&up("a", SUBMIT), &ack());
        trace.udp(GATEWAY, PHONE, &down("c", DELIVER).request());
        if to_port != PHONE {
            trace.udp(GATEWAY, to_port, b"speech");
        }
        trace.unreachable(from, code);
        trace
            .wait(200)
            .udp("192.0.2.200:9", "192.0.2.201:9", b"idle");
        let messages = check(trace.pcap()).records("message");
        let failed = messages
            .iter()
            .find(|message| message["outcome"] == "failed");
        failed.unwrap()["reason"].as_str().unwrap().to_owned()
    };
    let closed = "the phone 192.0.2.1 sent ICMP Destination Unreachable with code 3 (port closed)";
    assert_eq!(reason(PHONE, "192.0.2.1", 3), closed);
    assert!(reason(PHONE, "192.0.2.99", 1).starts_with("the network 192.0.2.99 sent ICMP"));
    for harmless in [
        reason("192.0.2.1:40000", "192.0.2.1", 3),
        reason(PHONE, "192.0.2.99", 4),
    ] {
        assert!(!harmless.contains("ICMP"), "{harmless}");
    }
}
