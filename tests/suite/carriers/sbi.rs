//! Nsmsf and Namf, with header blocks from an HPACK encoder that indexes what it can.

use loona_hpack::Encoder;

use super::ip::Trace;
use crate::support::{Run, check, smstrace_with};

const AMF: [&str; 2] = ["192.0.2.1:50000", "192.0.2.2:7777"];
const SMSF: [&str; 2] = ["192.0.2.2:50001", "192.0.2.1:7777"];
const SCP: &str = "192.0.2.3:7777";
const UPLINK: &str = "/nsmsf-sms/v2/ue-contexts/imsi-001010000000001/sendsms";
const DOWNLINK: &str = "/namf-comm/v1/ue-contexts/imsi-001010000000001/n1-n2-messages";
const SUBMIT: &str = "09011e00050007915155550501f01201070c91447700091032000005c8329bfd06";
const NEXT_SUBMIT: &str = "19011e00060007915155550501f01201080c91447700091032000005c8329bfd07";
const DELIVER: &str =
    "090124010507915155550501f00018040b915155550521f300004230506070804005c8329bfd06";

fn frame(kind: u8, flags: u8, stream: u32, payload: &[u8]) -> Vec<u8> {
    let length = (payload.len() as u32).to_be_bytes();
    [&length[1..], &[kind, flags], &stream.to_be_bytes(), payload].concat()
}

fn body(json: &str, media_type: &str, content: &str) -> Vec<u8> {
    let head = format!(
        "--b\r\nContent-Type: application/json\r\n\r\n{json}\r\n\
         --b\r\nContent-ID: <n1>\r\nContent-Type: application/vnd.3gpp.{media_type}\r\n\r\n"
    );
    [
        head.as_bytes(),
        &hex::decode(content).unwrap(),
        b"\r\n--b--\r\n",
    ]
    .concat()
}

fn uplink(cp: &str) -> Vec<u8> {
    body(r#"{"smsPayload": {"contentId": "n1"}}"#, "sms", cp)
}

fn downlink(class: &str, content: &str) -> Vec<u8> {
    let container =
        format!(r#"{{"n1MessageClass": "{class}", "n1MessageContent": {{"contentId": "n1"}}}}"#);
    body(
        &format!(r#"{{"n1MessageContainer": {container}}}"#),
        "5gnas",
        content,
    )
}

struct Client {
    ends: [&'static str; 2],
    encoder: Encoder<'static>,
    stream: u32,
    /// Whether to send CONTINUATION, priority, padding and a body in pieces.
    is_rough: bool,
}

impl Client {
    fn unseen(ends: [&'static str; 2]) -> Self {
        Self {
            ends,
            encoder: Encoder::new(),
            stream: 1,
            is_rough: false,
        }
    }

    fn connect(trace: &mut Trace, ends: [&'static str; 2]) -> Self {
        trace.connect(ends[0], ends[1]);
        trace.tcp(
            ends[0],
            ends[1],
            &[
                &b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"[..],
                &frame(4, 0, 0, &[]),
            ]
            .concat(),
        );
        trace.tcp(ends[1], ends[0], &frame(4, 0, 0, &[]));
        Self::unseen(ends)
    }

    fn octets(&mut self, path: &str, body: &[u8]) -> Vec<u8> {
        let fields = [
            (":method", "POST"),
            (":path", path),
            ("x-peer", "a"),
            ("content-type", "multipart/related; boundary=b"),
        ];
        let block = self
            .encoder
            .encode(fields.map(|(name, value)| (name.as_bytes(), value.as_bytes())));
        self.stream += 2;
        let frame = |kind, flags, payload: &[u8]| frame(kind, flags, self.stream, payload);
        if !self.is_rough {
            return [frame(1, 0x04, &block), frame(0, 0x01, body)].concat();
        }
        [
            frame(1, 0x28, &[&[1, 0, 0, 0, 0, 15], &block[..2], &[0]].concat()),
            frame(9, 0x04, &block[2..]),
            frame(0, 0x08, &[&[2], &body[..150], &[0, 0]].concat()),
            frame(0, 0x00, &body[150..]),
            frame(0, 0x01, &[]),
        ]
        .concat()
    }

    fn post(&mut self, trace: &mut Trace, path: &str, body: &[u8]) {
        let size = if self.is_rough { 11 } else { 1400 };
        for piece in self.octets(path, body).chunks(size) {
            trace.tcp(self.ends[0], self.ends[1], piece);
        }
    }
}

fn submit(trace: &mut Trace, amf: &mut Client, smsf: &mut Client) {
    amf.post(trace, UPLINK, &uplink(SUBMIT));
    smsf.post(trace, DOWNLINK, &downlink("SMS", "8904"));
    // A PDU session message, which happens to start like a CP message.
    smsf.post(trace, DOWNLINK, &downlink("SM", "891051"));
    smsf.post(trace, DOWNLINK, &downlink("SMS", "7e00680200058901020305"));
    amf.post(trace, UPLINK, &uplink("0904"));
}

#[track_caller]
fn assert_one_acked(run: &Run) {
    let transfers = run.records("transfer");
    assert_eq!(
        (run.status, transfers.len(), run.records("finding").len()),
        (0, 1, 0),
        "{run:?}"
    );
    for (key, value) in [
        ("carrier", "sbi"),
        ("imsi", "001010000000001"),
        ("outcome", "acked"),
        ("text", "Hello"),
    ] {
        assert_eq!(transfers[0][key], value);
    }
    assert_eq!(transfers[0]["frames"].as_array().unwrap().len(), 4);
}

#[test]
fn both_services_make_one_transfer_however_they_are_framed() {
    for is_rough in [false, true] {
        let mut trace = Trace::default();
        let [mut amf, mut smsf] = [AMF, SMSF].map(|ends| Client {
            is_rough,
            ..Client::connect(&mut trace, ends)
        });
        submit(&mut trace, &mut amf, &mut smsf);
        assert_one_acked(&check(trace.pcap()));
    }
}

#[test]
fn a_connection_joined_late_gives_the_paths_that_are_spelled_out() {
    let mut trace = Trace::default();
    let [mut amf, mut smsf] = [AMF, SMSF].map(Client::unseen);
    for client in [&mut amf, &mut smsf] {
        client.octets("/nudm-sdm/v2/other", b"{}");
    }
    submit(&mut trace, &mut amf, &mut smsf);
    assert_one_acked(&check(trace.pcap()));
}

#[test]
fn a_path_in_the_part_of_the_table_that_was_missed_is_never_guessed() {
    let mut trace = Trace::default();
    // POST, then the newest entry of the dynamic table.
    let request = [
        frame(1, 0x04, 7, &[0x83, 0xbe]),
        frame(0, 0x01, 7, &uplink(SUBMIT)),
    ];
    trace.tcp(AMF[0], AMF[1], &request.concat());
    let run = check(trace.pcap());
    assert_eq!(run.status, 3);
    assert_eq!(
        run.records("summary")[0]["unreadable"]["sbi-without-headers"],
        1
    );
}

#[test]
fn the_copy_that_a_proxy_sends_on_counts_once() {
    let mut trace = Trace::default();
    let mut to_proxy = Client::connect(&mut trace, [AMF[0], SCP]);
    let [mut proxy, mut smsf] =
        [["192.0.2.3:50002", AMF[1]], SMSF].map(|ends| Client::connect(&mut trace, ends));
    to_proxy.post(&mut trace, &format!("/prefix{UPLINK}"), &uplink(SUBMIT));
    submit(&mut trace, &mut proxy, &mut smsf);
    assert_one_acked(&check(trace.pcap()));
}

/// The AMF's clients towards an SCP and the SCP's towards the SMSF, after one message has gone
/// through, and the request of the next.
fn through_a_proxy(trace: &mut Trace) -> [Client; 2] {
    let [mut amf, mut proxy, mut smsf] =
        [[AMF[0], SCP], ["192.0.2.3:50002", AMF[1]], SMSF].map(|ends| Client::connect(trace, ends));
    amf.post(trace, UPLINK, &uplink(SUBMIT));
    submit(trace, &mut proxy, &mut smsf);
    amf.post(trace, UPLINK, &uplink(NEXT_SUBMIT));
    [amf, proxy]
}

fn refuse(trace: &mut Trace, client: &Client) {
    let status = Encoder::new().encode([(&b":status"[..], &b"504"[..])]);
    trace.tcp(
        client.ends[1],
        client.ends[0],
        &frame(1, 0x05, client.stream, &status),
    );
}

#[track_caller]
fn assert_cause(trace: &mut Trace, cause: &str, node: &str) {
    trace.wait(200).udp(AMF[0], AMF[1], b"time has passed");
    let run = check(trace.pcap());
    let messages = run.records("message");
    let failed = messages.iter().find(|it| it["outcome"] == "failed");
    let found = failed.map(|it| [&it["cause"], &it["cause_node"]].map(|it| it.as_str().unwrap()));
    assert_eq!(found, Some([cause, node]), "{}", run.stdout);
}

#[test]
fn a_proxy_is_blamed_for_its_own_refusal_and_not_for_one_that_it_passes_back() {
    let mut trace = Trace::default();
    let [amf, _] = through_a_proxy(&mut trace);
    refuse(&mut trace, &amf);
    assert_cause(&mut trace, "error-indication", "proxy 192.0.2.3");

    let mut trace = Trace::default();
    let [mut amf, mut proxy] = through_a_proxy(&mut trace);
    proxy.post(&mut trace, UPLINK, &uplink(NEXT_SUBMIT));
    amf.post(&mut trace, UPLINK, &uplink("19106f"));
    assert_cause(&mut trace, "cp-111", "phone");

    let mut trace = Trace::default();
    let [amf, mut proxy] = through_a_proxy(&mut trace);
    proxy.post(&mut trace, UPLINK, &uplink(NEXT_SUBMIT));
    refuse(&mut trace, &proxy);
    refuse(&mut trace, &amf);
    assert_cause(&mut trace, "error-indication", "SMSF 192.0.2.2");
}

#[test]
fn a_proxy_has_a_lane_and_the_blame_for_what_it_keeps() {
    let mut trace = Trace::default();
    through_a_proxy(&mut trace);
    assert_cause(&mut trace, "not-forwarded", "proxy 192.0.2.3");
    let flow = smstrace_with(&["flow", "--transfer", "1", "-"], trace.pcap()).stdout;
    let lanes = |line: &str| {
        line.split_whitespace()
            .rev()
            .take(3)
            .eq(["SMSF", "proxy", "phone/AMF"])
    };
    assert!(flow.lines().any(lanes), "{flow}");
    assert_eq!(flow.matches("CP-DATA RP-DATA").count(), 2, "{flow}");
}

#[test]
fn an_error_status_from_the_amf_is_why_a_delivery_failed() {
    let mut trace = Trace::default();
    let mut smsf = Client::connect(&mut trace, SMSF);
    smsf.post(&mut trace, DOWNLINK, &downlink("SMS", DELIVER));
    let status = Encoder::new().encode([(&b":status"[..], &b"504"[..])]);
    trace.tcp(SMSF[1], SMSF[0], &frame(1, 0x05, smsf.stream, &status));
    let transfer = &check(trace.pcap()).records("transfer")[0];
    assert_eq!(transfer["outcome"], "failed");
    assert!(
        transfer["reason"].as_str().unwrap().contains("504"),
        "{transfer}"
    );
}

#[track_caller]
fn assert_failed_with(trace: &Trace, words: &str) {
    let transfer = &check(trace.pcap()).records("transfer")[0];
    assert_eq!(transfer["outcome"], "failed", "{transfer}");
    assert!(
        transfer["reason"].as_str().unwrap().contains(words),
        "{transfer}"
    );
}

#[test]
fn a_refused_sendsms_gives_its_status_and_its_cause() {
    const STATUS_404: u8 = 0x8d;
    let mut trace = Trace::default();
    let mut amf = Client::connect(&mut trace, AMF);
    amf.post(&mut trace, UPLINK, &uplink(SUBMIT));
    let problem = br#"{"cause": "CONTEXT_NOT_FOUND"}"#;
    let response = [
        frame(1, 0x04, amf.stream, &[STATUS_404]),
        frame(0, 0x01, amf.stream, problem),
    ];
    trace.tcp(AMF[1], AMF[0], &response.concat());
    assert_failed_with(&trace, r#"status 404 (Not Found): "CONTEXT_NOT_FOUND""#);
}

#[test]
fn a_failure_notification_fails_the_delivery() {
    let mut trace = Trace::default();
    let [mut amf, mut smsf] = [AMF, SMSF].map(|ends| Client::connect(&mut trace, ends));
    amf.post(
        &mut trace,
        "/nsmsf-sms/v2/ue-contexts/imsi-001010000000001",
        b"{}",
    );
    smsf.post(&mut trace, DOWNLINK, &downlink("SMS", DELIVER));
    let notification =
        format!(r#"{{"cause": "UE_NOT_RESPONDING", "n1n2MsgDataUri": "http://amf{DOWNLINK}/7"}}"#);
    amf.post(trace.wait(8), "/callback", notification.as_bytes());
    amf.post(trace.wait(200), "/other", b"{}");
    assert_failed_with(&trace, "UE_NOT_RESPONDING");
}

#[test]
fn a_connection_that_is_broken_off_explains_what_waits_on_it() {
    let reason = |end: fn(&mut Trace)| {
        let mut trace = Trace::default();
        Client::connect(&mut trace, AMF).post(&mut trace, UPLINK, &uplink(SUBMIT));
        end(&mut trace);
        check(trace.pcap()).records("message")[0]["reason"].to_string()
    };
    let left =
        reason(|trace| trace.tcp(AMF[1], AMF[0], &frame(7, 0, 0, &[0, 0, 0, 1, 0, 0, 0, 2])));
    assert!(
        left.contains("sent GOAWAY with error 2 (INTERNAL_ERROR)"),
        "{left}"
    );
    let reset = reason(|trace| trace.reset(AMF[1], AMF[0]));
    assert!(reset.contains("the SMSF 192.0.2.2 sent TCP RST"), "{reset}");
}

#[test]
fn the_activation_of_sms_gives_the_number() {
    let mut trace = Trace::default();
    let [mut amf, mut smsf] = [AMF, SMSF].map(|ends| Client::connect(&mut trace, ends));
    let path = "/nsmsf-sms/v2/ue-contexts/imsi-001010000000001";
    amf.post(&mut trace, path, br#"{"gpsi": "msisdn-447700900124"}"#);
    smsf.post(&mut trace, DOWNLINK, &downlink("SMS", DELIVER));
    assert_eq!(
        check(trace.pcap()).records("message")[0]["to"],
        "447700900124"
    );
}
