//! `decode` and `encode json` on MAP.

use serde_json::{Value, json};

use super::messages::*;
use super::sccp::{between_mscs, capture};
use crate::support::{Run, smstrace, smstrace_with, tshark};

fn decode(messages: &[String]) -> Run {
    smstrace_with(&["decode", "--json", "--layer", "map"], messages.join("\n"))
}

fn encode(records: &[Value]) -> Run {
    let lines: Vec<String> = records.iter().map(Value::to_string).collect();
    smstrace_with(&["encode", "json"], lines.join("\n"))
}

fn samples() -> Vec<String> {
    let indefinite = |tag: u8, parts: &[&str]| format!("{tag:02x}80{}0000", parts.concat());
    let fields = [
        tlv(0x84, &[CENTRE]),
        tlv(0x82, &[MSISDN]),
        format!("0482000f{SUBMIT}"),
    ]
    .concat();
    let component = indefinite(0xa1, &["02010102012e", &indefinite(0x30, &[&fields])]);
    let odd_query = invoke(
        1,
        45,
        &[
            "80061144770009ff",
            "9f280100",
            "810101",
            &tlv(0x82, &[CENTRE]),
            "be00",
        ],
    );
    vec![
        begin(1, MO, &[&mo_v3()]),
        begin(
            1,
            MT,
            &[&mt(
                44,
                IMSI,
                &[
                    MORE,
                    "3000020200780404ed0000008204ed000e10",
                    &tlv(0x83, &[CENTRE]),
                    "a406800161810162",
                ]
                .concat(),
            )],
        ),
        begin(1, NONE, &[&mt(46, IMSI, "")]),
        begin(1, MT, &[]),
        go_on(1, 2, NONE, &[&next_mt(2)]),
        indefinite(0x62, &["480101", &indefinite(0x6c, &[&component])]),
        begin(1, GATEWAY, &[&odd_query]),
        end(
            1,
            GATEWAY,
            &[&route(IMSI, &also_sgsn()), &inform(0x60, "020101")],
        ),
        end(
            1,
            GATEWAY,
            &[&absent(1), &invoke(2, 63, &["0303004000"]), &result(3)],
        ),
        begin(1, GATEWAY, &[&report(1, "8001008200840102")]),
        end(
            1,
            (20, 2),
            &[&tlv(
                0xa2,
                &["020101", &tlv(0x30, &["02012f", &tlv(4, &[MSISDN])])],
            )],
        ),
        end(1, MO, &["a20a020101300502012e3000"]),
        end(1, NONE, &[&error(1, 32, "0a0104")]),
        end(1, MT, &[&error(1, 32, "30080a0100040300d300")]),
        end(
            1,
            (25, 2),
            &[
                &error(1, 34, "30030a0101"),
                &error(2, 13, "3000"),
                &error(3, 13, "0a0101"),
            ],
        ),
        end(1, MO, &["a4050500800102"]),
        begin(1, (23, 2), &[&alert(64, CENTRE, "")]),
        begin(1, (24, 3), &[&ready(1)]),
        begin(1, (1, 3), &[&invoke(1, 2, &["040100"])]),
        refuse(1, (21, 2)),
        "67064901024a0103".into(),
        mo_v3(),
    ]
}

#[test]
fn each_component_is_one_object_with_its_tpdu() {
    let run = smstrace(&[
        "decode",
        "--json",
        &begin(1, MO, &[&mo_v3()]),
        &end(1, GATEWAY, &[&absent(1), &inform(0x40, "")]),
    ]);
    let records = run.json_lines();
    let picked = |record: &Value| {
        json!([
            record["layer"],
            record["map"]["op"],
            record["map"]["error"],
            record["tp"]["text"],
            record["map"]["mnrf"]
        ])
    };
    let expected = [
        json!(["map", 46, null, "Hi", null]),
        json!(["map", null, 6, null, null]),
        json!(["map", 63, null, null, 1]),
    ];
    assert_eq!(records.iter().map(picked).collect::<Vec<_>>(), expected);
    assert_eq!(records[0]["map"]["oa_msisdn"], "447700900123");
}

#[test]
fn every_form_is_rebuilt_octet_for_octet() {
    let messages = samples();
    let rebuilt = encode(&decode(&messages).json_lines()).ok();
    assert_eq!(rebuilt.lines().collect::<Vec<_>>(), messages);
}

#[test]
fn a_changed_message_that_still_decodes_is_rebuilt_too() {
    let (samples, mut random) = (samples(), fastrand::Rng::with_seed(1));
    let mutate = |_| {
        let mut octets = hex::decode(&samples[random.usize(..samples.len())]).unwrap();
        let at = random.usize(1..octets.len());
        octets[at] = if random.bool() {
            random.u8(..)
        } else {
            octets[at] ^ 1 << random.u8(..8)
        };
        hex::encode(octets)
    };
    let mut messages: Vec<String> = (0..2000).map(mutate).collect();
    let mut records = decode(&messages).json_lines();
    let has_error = |record: &&Value| {
        record["problems"]
            .as_array()
            .unwrap()
            .iter()
            .any(|problem| problem["severity"] == "error")
    };
    let broken: Vec<Value> = records
        .iter()
        .filter(has_error)
        .map(|record| record["hex"].clone())
        .collect();
    messages.retain(|message| !broken.contains(&message[..].into()));
    records.retain(|record| !broken.contains(&record["hex"]));
    assert!(messages.len() > 500 && broken.len() > 200);
    for (built, message) in encode(&records).ok().lines().zip(&messages) {
        assert_eq!(built, message);
    }
}

#[test]
fn edits_are_obeyed_and_lengths_follow() {
    let mut record = decode(&samples()[5..6]).json_lines().remove(0);
    record["map"]["oa_msisdn"] = "15555550100".into();
    record["tp"]["text"] = "A longer text. ".repeat(10).into();
    let again = decode(&[encode(&[record.clone()]).ok()])
        .json_lines()
        .remove(0);
    assert_eq!(
        (&again["map"], &again["tp"]["text"]),
        (&record["map"], &record["tp"]["text"])
    );
}

#[test]
fn what_was_read_before_a_fault_stays() {
    let whole = begin(1, MO, &[&mo_v3()]);
    let run = decode(&[whole[..whole.len() - 30].to_owned()]);
    let record = &run.json_lines()[0];
    assert_eq!(
        (run.status, &record["map"]["da_smsc"]),
        (1, &"447700900000".into())
    );
    assert_eq!(record["problems"].as_array().unwrap().len(), 1);
}

#[test]
fn a_wrong_object_is_refused_by_its_field() {
    let cases = [
        (json!({"op": 66, "imsi": "001010000000001"}), "alertReason"),
        (
            json!({"op": 66, "imsi": "00101x", "alert_reason": 0}),
            "map.imsi must be",
        ),
        (
            json!({"op": 66, "imsy": "001010000000001"}),
            "the nearest is map.imsi",
        ),
        (
            json!({"op": 66, "imsi": "001010000000001", "alert_reason": 0, "node": "1"}),
            "map.node has no place",
        ),
    ];
    for (component, cause) in cases {
        let run = encode(&[json!({"map": component})]);
        assert!(
            run.status != 0 && run.stdout.is_empty() && run.stderr.contains(cause),
            "{run:?}"
        );
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_back_each_operation() {
    let (imsi, msisdn, smsc) = ("001010000000001", "447700900123", "447700900000");
    let (submit, deliver) = (
        json!({"type": "SMS-SUBMIT", "mr": 1, "da": msisdn, "text": "Up"}),
        json!({"type": "SMS-DELIVER", "oa": msisdn, "scts": "2026-01-15T09:00:00+00:00", "text": "Down"}),
    );
    let time = "2026-01-15T09:10:00Z";
    let result = "returnResultLast";
    #[rustfmt::skip]
    let cases = [
        ("21.3", json!({"op": 46, "da_smsc": smsc, "oa_msisdn": msisdn, "imsi": imsi}), Some(&submit), &["mo-forwardSM (46)", "IMSI: 001010000000001", "SMS text: Up"][..]),
        ("25.2", json!({"op": 46, "da_lmsi": "00000007", "oa_smsc": smsc, "more_messages": 1}), Some(&deliver), &["forwardSM (46)", "lmsi: 00000007", "moreMessagesToSend", "SMS text: Down"]),
        ("25.3", json!({"op": 44, "da_imsi": imsi, "oa_smsc": smsc, "delivery_timer": 300, "maximum_retransmission_time": time, "gmsc": smsc}), Some(&deliver), &["mt-forwardSM (44)", "smDeliveryTimer: 300", "maximumRetransmissionTime: ed132d68", "smsGmscAddress: 91447700090000"]),
        ("20.3", json!({"op": 45, "msisdn": msisdn, "priority": 1, "smsc": smsc, "gprs_support": 1, "single_attempt": 1}), None, &["sendRoutingInfoForSM (45)", "sm-RP-PRI: True", "gprsSupportIndicator", "singleAttemptDelivery"]),
        ("20.3", json!({"type": result, "op": 45, "imsi": imsi, "node": smsc, "additional_sgsn": msisdn, "minimum_delivery_time": 30, "recommended_delivery_time": 60}), None, &["sgsn-Number: 91447700091032", "minimumDeliveryTimeValue: 30"]),
        ("20.3", json!({"op": 63, "mcef": 1, "stored_msisdn": msisdn}), None, &["informServiceCentre (63)", "mcef-Set: True", "mnrf-Set: False"]),
        ("20.3", json!({"op": 47, "msisdn": msisdn, "smsc": smsc, "outcome": "absentSubscriber", "diagnostic": 1}), None, &["reportSM-DeliveryStatus (47)", "absentSubscriber (1)"]),
        ("23.2", json!({"op": 64, "msisdn": msisdn, "smsc": smsc, "imsi": imsi, "alert_event": 0}), None, &["alertServiceCentre (64)", "msAvailableForMtSms"]),
        ("23.1", json!({"op": 49, "msisdn": msisdn, "smsc": smsc}), None, &["alertServiceCentreWithoutResult (49)", "447700900123"]),
        ("24.3", json!({"op": "readyForSM", "imsi": imsi, "alert_reason": 1}), None, &["readyForSM (66)", "memoryAvailable (1)"]),
        ("24.1", json!({"op": 48, "imsi": imsi}), None, &["noteSubscriberPresent (48)"]),
        ("25.3", json!({"error": 6, "diagnostic": 13, "requested_retransmission_time": time}), None, &["absentSubscriberSM (6)", "requestedRetransmissionTime: ed132d68"]),
        ("21.3", json!({"error": 32, "failure_cause": "sc-Congestion"}), None, &["sm-DeliveryFailure (32)", "sc-Congestion (4)"]),
    ];
    let records = cases.iter().map(|(context, map, tp, _)| {
        let (kind, id) = if map["op"].is_null() || map["type"] == result { ("end", "dtid") } else { ("begin", "otid") };
        json!({"tcap": {"type": kind, id: "01", "context": format!("0.4.0.0.1.0.{context}")}, "map": map, "tp": tp})
    });
    let frames: Vec<_> = encode(&records.collect::<Vec<_>>())
        .ok()
        .lines()
        .map(|message| (0, between_mscs(message)))
        .collect();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, capture(&frames)).unwrap();
    let dissection = tshark(file.path(), &["-V"]);
    let dissected: Vec<_> = dissection.split("\nFrame ").collect();
    assert_eq!(dissected.len(), cases.len());
    for (frame, (.., wanted)) in dissected.iter().zip(&cases) {
        assert!(
            wanted.iter().all(|text| frame.contains(text)) && !frame.contains("Expert Info"),
            "{wanted:?} in {frame}"
        );
    }
}

#[test]
fn octets_after_a_bare_component_are_rebuilt() {
    let component = "a3060201010201220000".to_owned();
    let records = decode(std::slice::from_ref(&component)).json_lines();
    assert_eq!(encode(&records).ok().trim(), component);
}
