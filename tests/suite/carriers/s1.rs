//! S1: EPS NAS in S1AP. N2 shares what it does about handovers and idle phones.

use super::ip::Trace;
use super::radio::*;
use crate::support::{check, smstrace_with};

const MME: &str = "192.0.2.9:36412";
const NULL_CIPHERED: &str = "27 01020304 05";
const S_TMSI: &str = "0040 c0000007";

/// A base station, its id for a phone, and the MME's.
#[derive(Clone, Copy)]
struct Phone(&'static str, &'static str, &'static str);

const FIRST: Phone = Phone("192.0.2.1:5001", "0001", "400101");
const SECOND: Phone = Phone("192.0.2.2:5002", "0001", "400202");

impl Phone {
    fn send(self, trace: &mut Trace, way: Way, head: &str, elements: &[(u16, &str)]) {
        let (from, to) = way.ends(self.0, MME);
        trace.sctp(from, to, 0, &octets(&per(head, elements)));
    }

    fn with_ids(self, trace: &mut Trace, way: Way, head: &str, others: &[(u16, &str)]) {
        self.send(
            trace,
            way,
            head,
            &[&[(0, self.2), (8, self.1)], others].concat(),
        );
    }

    fn attach(self, trace: &mut Trace, identity: &str) {
        let nas = lv(&format!("0741 72 {identity} 028080 0004 0201d011"));
        self.send(trace, Up, "000c40", &[(8, self.1), (26, &nas)]);
        let accept = "0742 02 49 06 0000f1100001 0003 5201c1 50 0b f600f110 0001 01 c0000007";
        let nas = lv(&format!("{NULL_CIPHERED} {accept}"));
        let bearer = lv(&format!("45 00 09 04 0f80 c0000209 00000001 {nas}"));
        self.with_ids(
            trace,
            Down,
            "000900",
            &[(24, &format!("00 0034 00 {bearer}"))],
        );
    }

    fn come_back(self, trace: &mut Trace, nas: &str) {
        self.send(
            trace,
            Up,
            "000c40",
            &[(8, self.1), (26, &lv(nas)), (96, S_TMSI)],
        );
    }

    fn nas(self, trace: &mut Trace, way: Way, nas: &str) {
        self.with_ids(trace, way, way.pick("000d40", "000b40"), &[(26, &lv(nas))]);
    }

    fn play(self, trace: &mut Trace, messages: &[(Way, &str)]) {
        for &(way, cp) in messages {
            self.nas(trace, way, &transport(way, cp));
        }
    }

    fn release(self, trace: &mut Trace, cause: &str) {
        let ids = format!("04{}{}", &self.2[2..], self.1);
        self.send(trace, Down, "001700", &[(99, &ids), (2, cause)]);
        self.with_ids(trace, Up, "201700", &[]);
    }
}

fn transport(way: Way, cp: &str) -> String {
    format!("{NULL_CIPHERED} 07 {} {}", way.pick("63", "62"), lv(cp))
}

fn begun() -> Trace {
    let mut trace = Trace::default();
    FIRST.attach(&mut trace, IMSI_LV);
    FIRST.play(&mut trace, &EXCHANGE[..2]);
    trace
}

#[test]
fn two_base_stations_can_use_the_same_id() {
    let mut trace = Trace::default();
    FIRST.attach(&mut trace, IMSI_LV);
    SECOND.attach(&mut trace, OTHER_IMSI_LV);
    for message in EXCHANGE {
        FIRST.play(&mut trace, &[message]);
        SECOND.play(&mut trace, &[message]);
    }
    let verdict = Verdict::of(&mut trace);
    assert_eq!(verdict.alarms, [""; 0]);
    assert_eq!(verdict.all("imsi"), [IMSI, OTHER_IMSI]);
}

#[test]
fn a_control_plane_service_request_is_known_by_the_guti_of_the_attach() {
    let mut trace = Trace::default();
    FIRST.attach(&mut trace, IMSI_LV);
    FIRST.release(&mut trace, "20");
    SECOND.come_back(&mut trace, &format!("57 01020304 05 074d 00 67 {}", lv(D1)));
    SECOND.play(&mut trace, &EXCHANGE[1..]);
    let verdict = Verdict::of(&mut trace);
    verdict.assert_clean("s1");
    assert_eq!(verdict.all("imsi"), [IMSI]);

    let excerpt = smstrace_with(
        &["extract", "-", "--transfer", "1", "-o", "-"],
        trace.pcap(),
    );
    assert_eq!(check(excerpt.octets).records("transfer")[0]["imsi"], IMSI);
}

#[test]
fn a_transfer_outlives_a_release_for_inactivity() {
    let mut trace = begun();
    FIRST.release(&mut trace, "0280");
    SECOND.come_back(&mut trace, "c7 05 0102");
    SECOND.play(&mut trace, &EXCHANGE[2..]);
    Verdict::of(&mut trace).assert_clean("s1");
}

#[test]
fn a_lost_radio_connection_fails_it() {
    let mut trace = begun();
    FIRST.release(&mut trace, "02a0");
    Verdict::of(&mut trace).assert_failed_with("radio connection with UE lost");
}

#[test]
fn a_handover_is_followed_although_both_ids_change() {
    let mut trace = begun();
    let container = (104, "03 a1b2c3");
    FIRST.with_ids(&mut trace, Up, "000000", &[container]);
    // The target's association is known to be S1 only once it has carried NAS.
    Phone(SECOND.0, "0009", "400909").attach(&mut trace, OTHER_IMSI_LV);
    SECOND.send(&mut trace, Down, "000100", &[(0, SECOND.2), container]);
    SECOND.with_ids(&mut trace, Up, "000240", &[]);
    FIRST.release(&mut trace, "0040");
    SECOND.play(&mut trace, &EXCHANGE[2..]);
    Verdict::of(&mut trace).assert_clean("s1");
}

#[test]
fn a_message_handed_back_for_a_path_switch_is_sent_again() {
    let mut trace = begun();
    let target = Phone(FIRST.0, "0005", FIRST.2);
    FIRST.play(&mut trace, &EXCHANGE[2..3]);
    FIRST.with_ids(
        &mut trace,
        Up,
        "001040",
        &[(26, &lv(&transport(Down, D2))), (2, "0460")],
    );
    target.send(&mut trace, Up, "000300", &[(8, target.1), (88, FIRST.2)]);
    target.play(&mut trace, &EXCHANGE[2..]);
    Verdict::of(&mut trace).assert_nobody_is_blamed("acked");
}

#[test]
fn a_handover_out_of_sight_blames_nobody() {
    let mut trace = begun();
    FIRST.release(&mut trace, "0040");
    Verdict::of(&mut trace).assert_nobody_is_blamed("incomplete");
}

#[test]
fn ciphertext_is_counted_even_where_it_looks_like_a_message() {
    let mut trace = Trace::default();
    FIRST.nas(&mut trace, Down, "37 01020304 00 075d 22 00 02e0e0");
    for ciphertext in ["9c4e71b08d", "0763 02 19c3", "5201c1"] {
        FIRST.nas(&mut trace, Up, &format!("{NULL_CIPHERED} {ciphertext}"));
    }
    let verdict = Verdict::of(&mut trace);
    assert_eq!(verdict.status, 3);
    assert_eq!(verdict.summary["unreadable"]["ciphered-nas-s1"], 3);
}
