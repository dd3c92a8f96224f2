//! The values of an argument, a result or an error that the procedures depend on.

use super::ber;
use super::key::{Key, Keys};
use crate::base::digits::Digits;

/// The bits of mw-Status.
pub(crate) mod waiting_flags {
    pub const NOT_INCLUDED: u8 = 0x80;
    pub const MNRF: u8 = 0x40;
    pub const MCEF: u8 = 0x20;
    pub const MNRG: u8 = 0x10;

    /// The flags that are set, each with what it means.
    pub fn in_words(flags: u8) -> Option<String> {
        const FLAGS: [(u8, &str); 6] = [
            (MNRF, "MNRF (the phone is marked as not reachable)"),
            (MCEF, "MCEF (its memory is marked as full)"),
            (MNRG, "MNRG (it is marked as not reachable over GPRS)"),
            (0x08, "MNR5G (it is marked as not reachable over 5G)"),
            (
                0x04,
                "MNR5GN3G (it is marked as not reachable over non-3GPP access)",
            ),
            (
                NOT_INCLUDED,
                "sc-AddressNotIncluded (this centre will not be alerted)",
            ),
        ];
        let set: Vec<_> = FLAGS
            .iter()
            .filter(|flag| flags & flag.0 != 0)
            .map(|flag| flag.1)
            .collect();
        (!set.is_empty()).then(|| set.join(" and "))
    }
}

/// Diameter and GSUP fill it too, under the keys of MAP.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Parameters {
    present: Keys,
    /// All of it was read, so a field that is not present was not sent.
    pub is_sound: bool,
    pub imsi: Option<Digits>,
    pub lmsi: Option<[u8; 4]>,
    pub msisdn: Option<Digits>,
    pub service_centre: Option<Digits>,
    /// networkNode-Number and additional-Number.
    pub nodes: [Option<Digits>; 2],
    pub delivery_timer: Option<u16>,
    pub minimum_timer: Option<u16>,
    /// This and the next two are in seconds since 1900.
    pub delivery_start: Option<u32>,
    pub maximum_retransmission: Option<u32>,
    pub requested_retransmission: Option<u32>,
    pub outcome: Option<u8>,
    pub additional_outcome: Option<u8>,
    pub diagnostic: Option<u8>,
    pub additional_diagnostic: Option<u8>,
    pub failure_cause: Option<u8>,
    pub barring_cause: Option<u8>,
    pub alert_reason: Option<u8>,
    pub waiting_flags: Option<u8>,
    pub diameter_result: Option<u32>,
    /// This and the next two are GSUP's.
    pub rp_reference: Option<u8>,
    pub rp_cause: Option<u8>,
    pub gmm_cause: Option<u8>,
}

impl Parameters {
    pub fn has(&self, key: Key) -> bool {
        self.present.contains(key)
    }

    pub fn mark(&mut self, key: Key) {
        self.present.insert(key);
    }

    pub fn is_empty(&self) -> bool {
        self.present == Keys::default()
    }

    pub fn says_memory_available(&self) -> bool {
        self.alert_reason == Some(1)
    }

    /// Whether the centre is to be put on the waiting list if the delivery fails.
    pub fn wants_alert(&self) -> bool {
        !self.has(Key::SingleAttempt) && !self.has(Key::NotIntended)
    }

    /// Takes the contents of an element.
    #[inline(always)]
    pub(super) fn set(&mut self, key: Key, contents: &[u8]) {
        fn number<T: TryFrom<i32>>(contents: &[u8]) -> Option<T> {
            ber::integer(contents)?.try_into().ok()
        }
        let address = || Digits::from_tbcd(contents.get(1..)?);
        let time = || contents.try_into().ok().map(u32::from_be_bytes);
        match key {
            Key::Imsi | Key::DaImsi => self.imsi = Digits::from_tbcd(contents),
            Key::Lmsi | Key::DaLmsi => self.lmsi = contents.try_into().ok(),
            Key::Msisdn | Key::OaMsisdn => self.msisdn = address(),
            Key::Smsc | Key::DaSmsc | Key::OaSmsc => self.service_centre = address(),
            Key::Node => self.nodes[0] = address(),
            Key::AdditionalMsc | Key::AdditionalSgsn => self.nodes[1] = address(),
            Key::DeliveryTimer => self.delivery_timer = number(contents),
            Key::MinimumDeliveryTime => self.minimum_timer = number(contents),
            Key::DeliveryStart => self.delivery_start = time(),
            Key::MaximumRetransmission => self.maximum_retransmission = time(),
            Key::RequestedRetransmission => self.requested_retransmission = time(),
            Key::Outcome => self.outcome = number(contents),
            Key::AdditionalOutcome => self.additional_outcome = number(contents),
            Key::Diagnostic => self.diagnostic = number(contents),
            Key::AdditionalDiagnostic => self.additional_diagnostic = number(contents),
            Key::FailureCause => self.failure_cause = number(contents),
            Key::BarringCause => self.barring_cause = number(contents),
            Key::AlertReason => self.alert_reason = number(contents),
            Key::WaitingFlags => self.waiting_flags = contents.get(1).copied(),
            Key::MwdSet if contents == [0] => return,
            _ => {}
        }
        self.mark(key);
    }
}
