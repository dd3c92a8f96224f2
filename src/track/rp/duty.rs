//! The table of TS 24.011 clause 9: what a phone must do about a faulty message from the network.

use super::message::{Defect, RpKind, Rpdu};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::track) enum Duty {
    /// Nothing at all on that TI.
    IgnoreCp,
    /// The CP-ACK, but nothing from the relay layer.
    IgnoreRp,
    /// With one of these causes.
    CpError(&'static [u8]),
    /// With one of these causes, and the reference that was received.
    RpError(&'static [u8], u8),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::track) enum Force {
    /// The phone may also let the message pass.
    Optional,
    /// It depends on a state that a lost message could change, or two rows of the clause fit.
    Doubtful,
    Certain,
}

/// A faulty message, and what the phone must do about it.
#[derive(Clone, Copy)]
pub(in crate::track) struct Stimulus {
    /// Such as `a CP message of unknown type`.
    pub what: &'static str,
    clause: &'static str,
    pub duty: Duty,
    pub force: Force,
}

#[rustfmt::skip]
impl Stimulus {
    pub const RESERVED_TI: Self = Self::row("a CP message with TI value 7", "9.2.2", Duty::IgnoreCp, Force::Certain);
    /// The phone's next message on that TI may be one that it was going to send anyway.
    pub const NO_CP_TYPE: Self = Self::row("a CP message without a type", "9.2.1", Duty::IgnoreCp, Force::Optional);
    pub const UNKNOWN_CP_TYPE: Self = Self::row("a CP message of unknown type", "9.2.3", Duty::CpError(&[97]), Force::Certain);
    pub const BROKEN_CP_DATA: Self = Self::row("a CP-DATA with broken user data", "9.2.4", Duty::CpError(&[96]), Force::Certain);
    pub const DATA_ON_UNKNOWN_TI: Self = Self::row("a CP-DATA with TI flag 1 for no transaction", "9.2.2", Duty::IgnoreCp, Force::Doubtful);
    pub const ACK_ON_UNKNOWN_TI: Self = Self::row("a CP-ACK with an unknown TI", "9.2.2", Duty::CpError(&[81]), Force::Doubtful);
    pub const ERROR_ON_UNKNOWN_TI: Self = Self::row("a CP-ERROR with an unknown TI", "9.2.2", Duty::IgnoreCp, Force::Doubtful);
    pub const EXCESS_ACK: Self = Self::row("a CP-ACK that it did not await", "9.2.2, 9.2.3", Duty::CpError(&[81, 98]), Force::Doubtful);

    /// For an RPDU that is faulty whatever the state.
    pub fn of_defect(rpdu: &Rpdu) -> Option<Self> {
        Some(match (rpdu.defect?, rpdu.kind) {
            (Defect::TooShort, _) => Self::row("an RP message without a reference", "9.3.1", Duty::IgnoreRp, Force::Certain),
            (Defect::ReservedType, _) => Self::row("an RP message of a reserved type", "9.3.3", refuse(rpdu, &[97]), Force::Certain),
            (_, RpKind::Error) => Self::row("a broken RP-ERROR", "9.3.4", Duty::IgnoreRp, Force::Certain),
            (Defect::BadElement, _) => Self::row("an RP message with a broken mandatory element", "9.3.4", refuse(rpdu, &[96]), Force::Certain),
            (Defect::Senseless, _) => Self::row("an RP-DATA without a service centre", "9.3.4, 9.3.5", refuse(rpdu, &[95, 96]), Force::Doubtful),
        })
    }

    pub fn of_unknown_reference(answer: &Rpdu) -> Self {
        match answer.kind {
            RpKind::Ack => Self::row("an RP-ACK with an unknown reference", "9.3.2", refuse(answer, &[81]), Force::Certain),
            _ => Self::row("an RP-ERROR with an unknown reference", "9.3.2", Duty::IgnoreRp, Force::Certain),
        }
    }

    pub fn of_wrong_state(rpdu: &Rpdu) -> Self {
        Self::row("an RP message that does not fit its state", "9.3.2, 9.3.3", refuse(rpdu, &[81, 98]), Force::Doubtful)
    }

    const fn row(what: &'static str, clause: &'static str, duty: Duty, force: Force) -> Self {
        Self { what, clause, duty, force }
    }
}

impl Stimulus {
    pub fn at_most(self, force: Force) -> Self {
        let force = self.force.min(force);
        Self { force, ..self }
    }

    /// The duty in words.
    pub fn expected(&self) -> String {
        let either = |causes: &[u8]| {
            let causes: Vec<_> = causes.iter().map(u8::to_string).collect();
            causes.join(" or ")
        };
        let duty = match self.duty {
            Duty::IgnoreCp => "no reply".to_owned(),
            Duty::IgnoreRp => "no RP message in reply".to_owned(),
            Duty::CpError(causes) => format!("CP-ERROR {} on the same TI", either(causes)),
            Duty::RpError(causes, reference) => {
                format!("RP-ERROR {} with reference {reference}", either(causes))
            }
        };
        format!("{duty} (TS 24.011 {})", self.clause)
    }
}

fn refuse(rpdu: &Rpdu, causes: &'static [u8]) -> Duty {
    Duty::RpError(causes, rpdu.reference.unwrap_or_default())
}
