//! The SMC entity of one end (TS 24.011 5.2, 5.3).

use crate::track::CpState::{self, *};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Input {
    SendData,
    ReceiveData,
    ReceiveAck,
    /// A CP-ERROR sent or received, or the loss of the connection.
    Abort,
}

/// How an input fits the state that it met.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fit {
    Expected,
    /// 5.3.4: the CP-DATA may stand for the awaited CP-ACK.
    ImplicitAck,
    /// No CP-DATA awaits this CP-ACK.
    NothingToAcknowledge,
}

/// `at_rest` is where the entity waits while no CP-ACK is due to it: `Idle` once its SMR has asked
/// for release (5.3.3), else the waiting state of its domain and role.
pub(super) fn step(state: CpState, input: Input, at_rest: CpState) -> (CpState, Fit) {
    match (state, input) {
        // 5.3.4, 9.2
        (_, Input::Abort) => (Idle, Fit::Expected),
        // 5.3.2, where a retransmission enters the state again
        (_, Input::SendData) => (WaitForCpAck, Fit::Expected),
        (WaitForCpAck, Input::ReceiveAck) => (at_rest, Fit::Expected),
        (WaitForCpAck, Input::ReceiveData) => (at_rest, Fit::ImplicitAck),
        // 5.3.1, 5.3.2
        (Idle | MmConnectionEstablished | WaitForCpData | WaitForRpAck, Input::ReceiveData) => {
            (at_rest, Fit::Expected)
        }
        // 9.2.2, 9.2.3
        (Idle | MmConnectionEstablished | WaitForCpData | WaitForRpAck, Input::ReceiveAck) => {
            (state, Fit::NothingToAcknowledge)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Fit::*;
    use super::*;

    #[test]
    fn every_state_takes_every_input_as_clause_5_says() {
        let inputs = [
            Input::SendData,
            Input::ReceiveData,
            Input::ReceiveAck,
            Input::Abort,
        ];
        for rest in [Idle, MmConnectionEstablished, WaitForCpData, WaitForRpAck] {
            let quiet = |state| {
                [
                    (WaitForCpAck, Expected),
                    (rest, Expected),
                    (state, NothingToAcknowledge),
                    (Idle, Expected),
                ]
            };
            let waiting = [
                (WaitForCpAck, Expected),
                (rest, ImplicitAck),
                (rest, Expected),
                (Idle, Expected),
            ];
            for (state, expected) in [
                (Idle, quiet(Idle)),
                (WaitForCpAck, waiting),
                (MmConnectionEstablished, quiet(MmConnectionEstablished)),
                (WaitForCpData, quiet(WaitForCpData)),
                (WaitForRpAck, quiet(WaitForRpAck)),
            ] {
                assert_eq!(
                    inputs.map(|input| step(state, input, rest)),
                    expected,
                    "{state:?}"
                );
            }
        }
    }
}
