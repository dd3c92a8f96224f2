//! The SMR entity of one end (TS 24.011 6.2, 6.3).

use crate::track::RpState::{self, *};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Input {
    SendRequest,
    ReceiveRequest,
    SendAnswer,
    /// An answer with the reference of the request.
    ReceiveAnswer,
    /// A temporary RP-ERROR or the expiry of TR1M, for an RP-SMMA whose RETRANS flag is clear.
    FirstSmmaFailure,
    /// An error indication from below, or the expiry of TR1* or TR2*.
    Abort,
}

/// `None` where the input is not consistent with the state (9.3.3), which then stays as it is.
pub(super) fn step(state: RpState, input: Input) -> Option<RpState> {
    match (state, input) {
        // 6.3.1, 6.3.3.1.1, 6.3.3.1.3
        (Idle | WaitForRetransTimer, Input::SendRequest) => Some(WaitForRpAck),
        // 6.3.1, 6.3.3.2.1
        (Idle, Input::ReceiveRequest) => Some(WaitToSendRpAck),
        // 6.3.1, 6.3.3.2.2
        (WaitToSendRpAck, Input::SendAnswer | Input::Abort) => Some(Idle),
        // 6.3.1, 6.3.3.1.2
        (WaitForRpAck, Input::ReceiveAnswer | Input::Abort) => Some(Idle),
        (WaitForRpAck, Input::FirstSmmaFailure) => Some(WaitForRetransTimer),
        // 6.2.1.3: no connection is left that could fail
        (Idle | WaitForRetransTimer, Input::Abort) => Some(state),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::Input::*;
    use super::*;

    #[test]
    fn every_state_takes_every_input_as_clause_6_says() {
        let inputs = [
            SendRequest,
            ReceiveRequest,
            SendAnswer,
            ReceiveAnswer,
            FirstSmmaFailure,
            Abort,
        ];
        #[rustfmt::skip]
        let table = [
            (Idle, [Some(WaitForRpAck), Some(WaitToSendRpAck), None, None, None, Some(Idle)]),
            (WaitForRpAck, [None, None, None, Some(Idle), Some(WaitForRetransTimer), Some(Idle)]),
            (WaitToSendRpAck, [None, None, Some(Idle), None, None, Some(Idle)]),
            (WaitForRetransTimer, [Some(WaitForRpAck), None, None, None, None, Some(WaitForRetransTimer)]),
        ];
        for (state, expected) in table {
            assert_eq!(
                inputs.map(|input| step(state, input)),
                expected,
                "{state:?}"
            );
        }
    }
}
