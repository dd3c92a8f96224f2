//! The states of one end, under the names of TS 24.011 5.2 and 6.2.

use std::fmt;

/// The SMC entity. "Connection pending" cannot be seen on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CpState {
    Idle,
    WaitForCpAck,
    /// Circuit domain: neither of the two packet domain states below is told apart there.
    MmConnectionEstablished,
    WaitForCpData,
    WaitForRpAck,
}

/// The SMR entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RpState {
    Idle,
    WaitForRpAck,
    WaitToSendRpAck,
    WaitForRetransTimer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct EndState {
    /// `None` on a carrier without CP.
    pub cp: Option<CpState>,
    pub rp: RpState,
}

impl CpState {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Idle => "Idle",
            Self::WaitForCpAck => "Wait for CP-ACK",
            Self::MmConnectionEstablished => "MM-connection established",
            Self::WaitForCpData => "Wait for CP-Data",
            Self::WaitForRpAck => "Wait for RP-ACK",
        }
    }
}

impl RpState {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Idle => "Idle",
            Self::WaitForRpAck => "Wait for RP-ACK",
            Self::WaitToSendRpAck => "Wait to send RP-ACK",
            Self::WaitForRetransTimer => "Wait for RETRANS timer",
        }
    }
}

impl fmt::Display for EndState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(cp) = self.cp {
            write!(f, "CP {}, ", cp.name())?;
        }
        write!(f, "RP {}", self.rp.name())
    }
}
