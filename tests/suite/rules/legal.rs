//! Sequences that look wrong and are not. None may raise more than a note.

use super::chart::{judge, outcomes, script, verdicts};
use crate::support::{check, smstrace_with};

macro_rules! legal {
    ($($name:ident: $chart:literal => $outcomes:literal;)*) => {$(
        #[test]
        fn $name() {
            let run = judge(concat!($chart, " @900 end"));
            assert_eq!((verdicts(&run).as_str(), outcomes(&run).as_str()), ("", $outcomes), "{}", run.stdout);
        }
    )*};
}

legal! {
    implicit_first_ack: "mo D1 D2 A2" => "acked";
    answer_without_ack_is_ignored: "mo D1 D2 @8 D1 A1 @10 D2 A2" => "acked";
    answer_without_ack_is_refused: "mo D1 D2 E2=98 @8 D1 A1 D2 A2" => "acked acked";
    last_ack_implied_by_next_mo: "mo D1 A1 D2 mo.1 D1 A1 D2 mo.2 D1 A1 D2 A2" => "acked acked acked";
    last_ack_implied_by_next_mt: "mt D1 A1 D2 mt.1 D1 A1 D2 A2" => "acked acked";
    last_ack_held_for_service_request: "+domain=cs service-request_domain=cs mo D1 A1 D2 service-request @3 A2 mo.1 D1 A1 D2 A2" => "acked acked";
    retransmission_crosses_its_ack: "mo D1 @8 D1 A1 A1 D2 A2" => "acked";
    retransmission_crosses_the_answer: "mo D1 A1 @8 D2 D1 A2 A1" => "acked";
    its_extra_ack_draws_cause_81: "mo D1 A1 @8 D2 D1 A2 A1 E2=81" => "acked";
    the_crossing_repeat_draws_cause_98: "mo D1 A1 @8 D2 D1 E1=98" => "acked";
    answer_repeated_after_a_lost_last_ack: "mo D1 A1 D2 A2 @10 D2 @20 D2 @30 D2" => "acked";
    late_ack_after_the_end: "mo D1 A1 D2 A2 @4 A1 E2=81" => "acked";
    late_first_ack_after_the_end: "mo D1 D2 A2 @4 A1 E2=81" => "acked";
    both_ways_on_one_ti_and_reference: "mo D1 mt D1 mo A1 mt A1 D2 mo D2 mt A2 mo A2" => "acked acked";
    one_transfer_in_each_domain: "mo +domain=cs D1 mo.1 +domain=ps D1 A1 D2 A2 mo +domain=cs A1 D2 A2" => "acked acked";
    nas_beside_ims: "mo D1 mo.1 R1 R2 mo A1 D2 A2" => "acked acked";
    same_ti_and_reference_each_time: "mo D1 A1 D2 A2 text=1 D1 A1 D2 A2 mt D1 A1 D2 A2 D1 A1 D2 A2" => "acked acked acked acked";
    refusal_by_rp_error: "mo D1 A1 D2=21 A2" => "rejected";
    refusal_by_cp_error: "mo D1 E1=22 release" => "failed";
    phone_aborts_on_tr1m: "mo D1 A1 @40 E2=111" => "failed";
    phone_aborts_on_tr2m: "mt D1 A1 @15 E1=111" => "failed";
    tr1m_seems_short: "mo D1 A1 @31 E2=111" => "failed";
    aborts_cross: "mo D1 A1 @40 E1=17 E2=111" => "failed";
    answer_crosses_the_abort: "mo D1 A1 @34 E2=111 D2" => "acked";
    early_retransmission_after_handover: "mo D1 handover D1 A1 D2 A2" => "acked";
    handover_out_of_sight: "mo D1 A1 handover_followed=no" => "incomplete";
    empty_report: "mo D1 A1 down_89010403004100 A2" => "acked";
    smma_without_earlier_refusal: "smma D1 A1 D2 A2" => "acked";
    smma_repeated_after_tram: "smma D1 A1 D2=41 A2 release @31 smma.1 D1 A1 D2 A2" => "rejected acked";
    fresh_smma_long_after_a_failure: "smma D1 A1 D2=30 A2 release @300 D1 A1 D2 A2" => "rejected acked";
    handed_back_and_sent_again: "mt D1 not-delivered D1 A1 D2 A2" => "acked";
    gap_hides_the_answer: "mo D1 A1 gap release" => "incomplete";
    gap_hides_the_request: "mt.1 D1 A1 D2 A2 gap mo A1 D2 A2" => "acked acked";
    ack_just_before_its_request: "mo A1 D1 D2 A2" => "acked";
    answer_just_before_its_request: "mo D2 D1 A2" => "acked";
    last_ack_just_before_the_answer: "mo D1 A1 A2 D2" => "acked";
    release_overtakes_the_networks_last_ack: "mt D1 A1 D2 release" => "acked";
    report_overtakes_the_sip_response: "mo +call-id=a R1 +call-id=b_in-reply-to=a R2 sip-status_202_call-id=a sip-status_200_call-id=b" => "acked";
    forked_report_is_refused_by_one_device: "mo +call-id=a R1 sip-status_202_call-id=a +call-id=b_in-reply-to=a R2 sip-status_488_call-id=b sip-status_200_call-id=b" => "acked";
    request_again_after_a_challenge: "mo +call-id=a R1 sip-status_407_call-id=a +call-id=b R1 sip-status_202_call-id=b +call-id=c_in-reply-to=b R2 sip-status_200_call-id=c" => "acked";
    two_requests_at_once_over_sip: "mo R1 mo.1 R1 R2 mo R2" => "acked acked";
}

#[test]
fn the_trace_ends_before_anything_is_due() {
    for chart in [
        "mo D1",
        "mo D1 A1 @30 end",
        "mt D1 A1 @10 end",
        "mo R1 @20 end",
    ] {
        let run = judge(chart);
        assert_eq!(
            (run.status, outcomes(&run).as_str()),
            (0, "incomplete"),
            "{chart}"
        );
    }
}

#[test]
fn minutes_of_silence_fit_the_longer_timers() {
    let slow = script("mo D1 @150 A1 @180 D2 A2 @900 end");
    assert_eq!(check(&slow).status, 1);
    let run = smstrace_with(&["check", "--json", "--timers", "nb-iot", "-"], &slow);
    assert_eq!(
        (verdicts(&run).as_str(), outcomes(&run).as_str()),
        ("", "acked")
    );
}

#[test]
fn equal_time_stamps_prove_no_haste() {
    let run = judge("mo @0 D1 @0 D1 @0 A1 @0 A1 @0 D2 @0 A2");
    assert_eq!(verdicts(&run), "");
}
