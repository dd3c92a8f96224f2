//! What happens before SMS, refusals, and SIP relays: each as a script, and on the carriers that
//! `generate` writes it to.

use serde_json::Value;

use crate::support::{Run, check, smstrace_with, tshark};

const SUBMIT: &str = "00050007915155550501f01201070c91447700091032000005c8329bfd06";
const DELIVER: &str = "010607915155550501f00018040c9144770009103200004230504130700005c8329bfd06";

/// A script, the carriers that can show it, the step of its attempt or else the cause of its
/// message, words of its reason on the first carrier, and what tshark calls the message there.
struct Case(
    &'static str,
    &'static str,
    &'static str,
    &'static str,
    &'static str,
);

#[rustfmt::skip]
const ATTEMPTS: [Case; 10] = [
    Case("service-request\nrefuse service-request cause=17\nrelease", "a um abis iu gsmtap", "service-request",
         "CM SERVICE REJECT with MM cause 17 (network failure)", "CM Service Reject"),
    Case("service-request\nrefuse authentication\nrelease", "a um abis iu gsmtap", "authentication",
         "AUTHENTICATION REJECT", "Authentication Reject"),
    Case("service-request\n60 end", "a", "service-request", "neither accepted nor rejected", "CM Service Request"),
    Case("service-request\naccept service-request\nup refuse link cause=1", "a", "link",
         "CLEAR REQUEST with BSSMAP cause 1 (radio interface failure)", "Clear Request"),
    Case("service-request\naccept service-request\n+9 down release", "a iu", "link", "no CP-DATA came from the phone", "CM Service Accept"),
    Case("ask link\n+9 down release", "um", "link", "did not answer SABM on SAPI 3", "SABM"),
    Case("ask paging\n60 end", "sgs", "paging", "did not answer PAGING-REQUEST for an SMS", "SGsAP-PAGING-REQUEST"),
    Case("ask paging\nrefuse paging cause=3", "sgs", "paging", "PAGING-REJECT with SGs cause 3 (IMSI unknown)", "SGsAP-PAGING-REJECT"),
    Case("ask attach\nrefuse sms", "n2 s1 sbi", "attach", "SMS over NAS not allowed", "Registration accept"),
    Case("ask attach\nrefuse attach cause=11", "s1 n2", "attach", "ATTACH REJECT with EMM cause 11 (PLMN not allowed)", "Attach reject"),
];

#[rustfmt::skip]
const FAILURES: [Case; 15] = [
    Case("up 09011eSUBMIT\nrefuse signalling cause=13", "s1 n2 sgs a", "error-indication",
         "ERROR INDICATION with radio network cause 13 (unknown MME UE S1AP ID)", "ErrorIndication"),
    Case("up 09011eSUBMIT\nrefuse message cause=96", "n2 s1 gb iu", "status",
         "5GMM STATUS with 5GMM cause 96 (invalid mandatory information)", "5GMM status"),
    Case("refuse sms cause=18\nup 09011eSUBMIT\n200 end", "s1 n2", "attached-without-sms",
         "for EPS only with EMM cause 18 (CS domain not available)", "CS domain not available"),
    Case("refuse attach cause=2\nup 09011eSUBMIT\n200 end", "sgs", "attach-rejected",
         "LOCATION-UPDATE-REJECT with MM cause 2 (IMSI unknown in HLR)", "SGsAP-LOCATION-UPDATE-REJECT"),
    Case("up 09011eSUBMIT\nrefuse transport\n200 end", "sgs s1", "transport-lost", "the MSC sent SCTP ABORT", "ABORT"),
    Case("up 09011eSUBMIT\nrefuse signalling cause=503", "sbi", "error-indication",
         "the SMSF sent a response to sendsms with status 503 (Service Unavailable)", "503 Service Unavailable"),
    Case("refuse sms cause=404\nup 09011eSUBMIT\n200 end", "sbi", "attached-without-sms",
         "a response to the activation of SMS with status 404 (Not Found)", "404 Not Found"),
    Case("down 090124DELIVER\nrefuse paging\n200 end", "sbi", "paging-refused", "UE_NOT_RESPONDING", "/n1n2-failure"),
    Case("up 09011eSUBMIT\ndown 8904\nrelease cause=7", "a um abis gsmtap iu s1 n2 sgs", "released",
         "CLEAR COMMAND with BSSMAP cause 7 (O and M intervention)", "Clear Command"),
    Case("down 090124DELIVER\nup release cause=15", "iu a abis s1 n2", "released", "cause 15", "Iu-ReleaseRequest"),
    Case("down 090124DELIVER sapi=0 domain=cs\n200 end", "iu", "cp-wrong-sapi", "", "CP-DATA"),
    Case("down rp DELIVER call-id=a proxy=drops\nsip-status 478 call-id=a phrase=No_route", "sip", "sip-478",
         "the proxy refused the MESSAGE that carried the RP-DATA, with SIP status 478 \"No route\"", "478 No route"),
    Case("down rp DELIVER call-id=a proxy=forwards\nsip-status 486 call-id=a", "sip", "sip-486", "the phone refused", "486"),
    Case("up rp 0205 call-id=z proxy=forwards imsi=001010000000002\n5 down rp DELIVER call-id=a proxy=forwards\n200 end", "sip", "no-answer", "no final response from the phone", "MESSAGE"),
    Case("up rp 0205 call-id=z proxy=forwards imsi=001010000000002\n5 down rp DELIVER call-id=a proxy=drops\n200 end", "sip", "not-forwarded",
         "the proxy got the MESSAGE with the RP-DATA and never passed it on", "MESSAGE"),
];

fn script(lines: &str) -> String {
    lines.replace("SUBMIT", SUBMIT).replace("DELIVER", DELIVER) + "\n"
}

fn capture(lines: &str, carrier: &str) -> Vec<u8> {
    let run = smstrace_with(&["generate", "-", "--carrier", carrier], script(lines));
    assert_eq!(run.status, 0, "{lines} on {carrier}: {}", run.stderr);
    run.octets
}

fn only(run: &Run, kind: &str) -> Value {
    let mut records = run.records(kind);
    assert_eq!(records.len(), 1, "{}{}", run.stdout, run.stderr);
    records.remove(0)
}

/// Which host `generate` gives a role is no concern here.
fn without_hosts(text: &Value) -> String {
    let words = text.as_str().unwrap().split(' ');
    let words: Vec<_> = words.filter(|word| !word.starts_with("192.0.2.")).collect();
    words.join(" ")
}

/// Checks the one record of this kind in the script and on each of its carriers.
fn assert_everywhere(Case(lines, carriers, value, words, _): &Case, kind: &str, key: &str) {
    assert_eq!(only(&check(script(lines)), kind)[key], *value, "{lines}");
    for (index, carrier) in carriers.split(' ').enumerate() {
        let record = only(&check(capture(lines, carrier)), kind);
        assert_eq!(record[key], *value, "{lines} on {carrier}: {record}");
        let reason = without_hosts(&record["reason"]);
        assert!(index > 0 || reason.contains(words), "{reason}");
    }
}

#[test]
fn a_step_that_fails_before_the_first_sms_message_is_an_attempt() {
    for case in &ATTEMPTS {
        assert_everywhere(case, "attempt", "step");
    }
}

#[test]
fn what_a_carrier_says_is_the_cause_of_the_message() {
    for case in &FAILURES {
        assert_everywhere(case, "message", "cause");
    }
}

#[test]
fn a_release_keeps_its_cause_on_every_carrier_that_has_one() {
    let lines = "up 09011eSUBMIT\ndown 8904\nrelease cause=3";
    for carrier in [
        "script", "a", "um", "abis", "gsmtap", "iu", "s1", "n2", "sgs",
    ] {
        let message = only(&check(capture(lines, carrier)), "message");
        let reason = message["reason"].as_str().unwrap();
        assert!(reason.contains("cause 3"), "{carrier}: {reason}");
    }
}

#[test]
fn a_cause_that_the_carrier_cannot_show_is_refused() {
    for (step, carrier, words) in [
        ("release cause=3", "gb", "no message for this step"),
        ("release cause=65", "iu", "from 1 to 64"),
        ("refuse signalling cause=503", "a", "choose the carrier sbi"),
        ("refuse signalling cause=13", "sbi", "from 400 to 599"),
        ("up refuse signalling", "sbi", "in the other direction"),
    ] {
        let lines = script(&format!("up 09011eSUBMIT\n{step}"));
        let run = smstrace_with(&["generate", "-", "--carrier", carrier], lines);
        assert_eq!(run.status, 2, "{step} on {carrier}");
        assert!(run.stderr.contains(words), "{}", run.stderr);
    }
}

#[test]
fn a_listed_script_keeps_the_refusal_that_stopped_its_message() {
    for Case(lines, carriers, cause, ..) in &FAILURES[..5] {
        let capture = capture(lines, carriers.split(' ').next().unwrap());
        let listed = smstrace_with(&["list", "--script", "-"], capture).ok();
        assert_eq!(
            only(&check(&listed), "message")["cause"],
            *cause,
            "{listed}"
        );
    }
}

#[test]
fn an_accepted_attach_makes_good_a_refused_one_on_every_carrier() {
    for carrier in ["a", "um", "abis", "gb", "iu", "s1", "n2", "sgs"] {
        let has_hint = |lines| {
            let run = smstrace_with(&["check", "-"], capture(lines, carrier));
            (run.stdout + &run.stderr).contains("REJECT")
        };
        assert!(has_hint("refuse attach cause=11"), "{carrier}");
        assert!(
            !has_hint("refuse attach cause=11\naccept attach"),
            "{carrier}"
        );
    }
}

#[test]
fn what_is_made_good_or_not_yet_due_is_no_attempt() {
    let sent = "up 09011eSUBMIT\ndown 8904\ndown 8901020305\nup 0904\nrelease\n600 end";
    for lines in [
        format!("ask attach\nrefuse attach cause=9\n{sent}"),
        format!(
            "service-request\nup refuse authentication cause=21\naccept service-request\n{sent}"
        ),
        "service-request\n+5 end".into(),
        "service-request\ngap\n+5 release".into(),
    ] {
        let run = check(script(&lines));
        assert!(run.records("attempt").is_empty(), "{lines}: {}", run.stdout);
    }
}

#[test]
fn a_refusal_that_is_not_known_to_be_for_sms_is_only_a_hint() {
    let capture = capture("refuse attach cause=11", "s1");
    assert!(check(&capture).records("attempt").is_empty());
    let run = smstrace_with(&["check", "-"], &capture);
    assert_eq!(run.status, 3);
    assert!((run.stdout + &run.stderr).contains("ATTACH REJECT"));
}

#[test]
fn a_status_does_not_explain_what_was_answered_after_it() {
    let run = check(script(
        "up 09011eSUBMIT\nrefuse message cause=97\ndown 8904\n200 end",
    ));
    assert_eq!(only(&run, "message")["cause"], "no-answer");
}

#[test]
fn an_answer_that_never_leaves_the_proxy_is_blamed_on_the_proxy() {
    let lines = "down rp DELIVER call-id=a proxy=forwards\nsip-status 200 call-id=a\n\
                 up rp 0206 call-id=b in-reply-to=a proxy=drops\n200 end";
    let finding = only(&check(capture(lines, "sip")), "finding");
    assert_eq!(finding["rule"], "sip-no-response");
    assert_eq!(without_hosts(&finding["node"]), "proxy");
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_each_step_back() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for Case(lines, carriers, _, _, name) in ATTEMPTS.iter().chain(&FAILURES) {
        for (index, carrier) in carriers.split(' ').enumerate() {
            std::fs::write(file.path(), capture(lines, carrier)).unwrap();
            assert_eq!(
                tshark(file.path(), &["-Y", "_ws.malformed"]),
                "",
                "{lines} on {carrier}"
            );
            let listing = tshark(file.path(), &[]);
            assert!(index > 0 || listing.contains(name), "{listing}");
        }
    }
}
