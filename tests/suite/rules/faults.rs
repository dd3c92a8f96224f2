//! One fault gives one finding, with the right weight and against the right side.

use super::chart::{judge, outcomes, verdicts};

macro_rules! faults {
    ($($name:ident: $chart:literal => $outcomes:literal, $verdicts:literal;)*) => {$(
        #[test]
        fn $name() {
            let run = judge(concat!($chart, " @900 end"));
            assert_eq!((verdicts(&run).as_str(), outcomes(&run).as_str()), ($verdicts, $outcomes), "{}", run.stdout);
        }
    )*};
}

faults! {
    wrong_reference_then_the_right_one: "mo D1 A1 ref=9 D2 A2 up_09010404090151 A1 ref=0 D2 A2" => "acked", "rp-reference-mismatch:error:network";
    wrong_reference_and_no_more: "mt D1 A1 ref=9 D2 A2 release" => "failed", "rp-reference-mismatch:error:ms";
    reference_of_the_transaction_before: "mt D1 A1 D2 A2 ref=1 text=1 D1 A1 ref=0 D2 A2" => "acked failed", "rp-reference-mismatch:warning:ms";
    phone_ignores_a_wrong_reference: "mo D1 A1 ref=9 D2 A2" => "failed", "rp-reference-mismatch:error:network reaction-missing:warning:ms";
    wrong_flag_and_the_phones_reaction: "mo D1 A1 down_0901020300 up_8904 up_89010404000151 down_0904 release" => "failed", "cp-wrong-ti-flag:error:network";
    request_under_flag_1: "down_8901020600 release" => "failed", "rp-reserved-mti:error:network cp-wrong-ti-flag:error:network";
    late_answer_is_not_also_a_missing_one: "mo D1 A1 @55 D2" => "acked", "rp-answer-after-tr1m:warning:network";
    phone_accepts_a_late_answer: "mo D1 A1 @55 D2 A2" => "acked", "rp-answer-after-tr1m:warning:network rp-tr1m-not-enforced:warning:ms";
    silence_then_release: "mo D1 A1 @50 release" => "failed", "rp-no-answer:warning:network";
    unacknowledged_until_the_release: "mt D1 @10 D1 @20 D1 @30 release" => "failed", "cp-ack-missing:warning:ms";
    phone_not_reached: "mt D1 not-delivered" => "failed", "cp-released-early:warning:-";
    network_releases_early: "mo D1 A1 down_release" => "failed", "cp-released-early:warning:network";
    smma_released_on_tr1m_and_repeated: "smma D1 A1 @40 release @70 smma.1 D1 A1 D2 A2" => "failed acked", "rp-no-answer:warning:network";
    third_smma: "smma D1 A1 D2=41 A2 @31 smma.1 D1 A1 D2=41 A2 @62 smma.2 D1 A1 D2 A2" => "rejected rejected acked", "smma-retry-not-allowed:warning:ms";
    smma_after_a_cp_error: "smma D1 E1=17 @30 smma.1 D1 A1 D2 A2" => "failed acked", "smma-retry-not-allowed:warning:ms";
    cause_for_a_message_answers_smma: "smma D1 A1 D2=21 A2" => "rejected", "rp-cause-not-listed:warning:network";
    five_transmissions_beyond_tr1m: "mt D1 @10 D1 @20 D1 @30 D1 @40 D1 A1 D2 A2" => "acked", "cp-too-many-retransmissions:warning:network";
    both_transfers_proved_alive: "mo D1 mo.1 D1 A1 D2 A2 @8 mo D1 A1 D2 A2" => "acked acked", "cp-parallel-transfer:warning:ms cp-parallel-transfer:error:ms";
    unexplained_cp_error: "mo D1 E1=96" => "failed", "cp-error:warning:network";
    goes_on_after_receiving_an_error: "mo D1 A1 E2=111 @10 D2" => "acked", "cp-after-error:warning:network";
    request_missed_by_the_capture: "mo A1 D2 A2" => "acked", "cp-unknown-ti:warning:network";
    answer_missed_by_the_capture: "mo D1 A1 A2 @5 release" => "incomplete", "cp-unexpected-ack:warning:ms";
        phone_refuses_an_extra_ack: "mo D1 A1 @3 A1 E2=98" => "failed", "cp-unexpected-ack:warning:network";
    busy_phone_refuses_a_second_request: "mt D1 A1 ref=1 text=1 D1 A1 D2=98 A2 ref=0 D2 A2" => "acked rejected", "cp-ti-reused-mt:warning:network";
    phone_answers_on_ti_7: "mt ti=7 D1 A1" => "", "cp-reserved-ti:error:network reaction-wrong:error:ms";
    ti_7_repeated: "mt ti=7 D1 @10 D1" => "", "cp-reserved-ti:error:network";
    phone_ignores_a_stray_ack: "mo A1" => "", "cp-unknown-ti:warning:network reaction-missing:warning:ms";
    phone_answers_a_stray_error: "mo E1=17 E2=81" => "", "cp-unknown-ti:warning:network reaction-wrong:warning:ms";
    phone_accepts_a_cut_rp_data: "down_0901030100ff mt A1 D2 A2" => "acked", "rp-bad-mandatory-ie:error:network reaction-wrong:error:ms";
    phone_acknowledges_a_cut_cp_data: "down_0901090100 mt A1 release" => "failed", "cp-bad-mandatory-ie:error:network reaction-wrong:error:ms";
    network_need_not_react: "up_0901030000ff mo A1 release" => "failed", "rp-bad-mandatory-ie:error:ms";
    report_refused_by_all: "mt +call-id=a R1 sip-status_200_call-id=a +call-id=b_in-reply-to=a R2 sip-status_500_call-id=b" => "acked", "sip-rejected:warning:-";
    in_reply_to_pairs_a_wrong_reference: "mt +call-id=a R1 sip-status_200_call-id=a ref=9 +call-id=b_in-reply-to=a R2 sip-status_202_call-id=b" => "failed", "rp-reference-mismatch:error:ms";
}

#[test]
fn every_failure_says_why() {
    for (chart, reason) in [
        (
            "mt D1 A1 D2=22 A2",
            "the phone's memory is full (cause 22); the network should wait for RP-SMMA",
        ),
        (
            "mo D1 E1=22",
            "the network aborted the transfer with CP-ERROR 22 (congestion)",
        ),
        (
            "mo D1 A1 @99 end",
            "the network gave no answer to the RP-DATA within 45 s",
        ),
        (
            "mt +call-id=a R1 sip-status_480_call-id=a",
            "the phone refused the MESSAGE that carried the RP-DATA, with SIP status 480 (temporarily unavailable)",
        ),
        ("mo D1 A1", "the trace ends before the answer was due"),
    ] {
        assert_eq!(judge(chart).records("transfer")[0]["reason"], reason);
    }
}
