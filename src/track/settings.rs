//! The limits that a trace is judged by, and the user's view of each rule.

use crate::base::budget::DEFAULT_MEMORY;
use crate::base::digits::Digits;
use crate::base::time::Span;
use crate::pdu::alphabet::Charset;
use crate::{Rule, Severity};

/// The timer values of TS 24.011 10.1 and 10.2. CP and RP do not show which one applies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimerSet {
    /// For any other phone.
    #[default]
    Normal,
    /// NB-S1 and NB-N1 mode.
    NbIot,
    /// WB-S1 and WB-N1 mode with coverage enhancement mode B.
    CoverageEnhanced,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Limits {
    pub tr1m_min: Span,
    pub tr1m_max: Span,
    pub tr2m_min: Span,
    pub tr2m_max: Span,
    pub tram_min: Span,
    pub tram_max: Span,
    /// The shortest TC1* that leaves time for a CP-ACK.
    pub tc1_min: Span,
    /// How long a CP-DATA may go without a CP-ACK or a retransmission (TS 51.010-1 34.1).
    pub tc1_max: Span,
    /// For the phone's CP-ACK (TS 34.123-1 16.1.1).
    pub cp_ack: Span,
    /// For the phone's RP answer to an MT message (TS 34.123-1 16.1.1).
    pub mt_answer: Span,
    /// For a reaction that clause 9 requires of the phone.
    pub reaction: Span,
    /// For the final response to a SIP request (RFC 3261 17.1.2).
    pub sip_response: Span,
    /// Messages in opposite directions that are closer than this may have passed each other.
    pub crossing: Span,
    /// Allowed on top of each timer.
    pub slack: Span,
}

/// The name, meaning and place of one limit, for `--limit NAME=SECONDS`.
pub(crate) type LimitRow = (&'static str, &'static str, fn(&mut Limits) -> &mut Span);

impl Limits {
    #[rustfmt::skip]
    pub const ROWS: [LimitRow; 14] = [
        ("tr1m-min", "earliest expiry of TR1M", |l| &mut l.tr1m_min),
        ("tr1m-max", "latest expiry of TR1M", |l| &mut l.tr1m_max),
        ("tr2m-min", "earliest expiry of TR2M", |l| &mut l.tr2m_min),
        ("tr2m-max", "latest expiry of TR2M", |l| &mut l.tr2m_max),
        ("tram-min", "shortest pause before RP-SMMA is repeated", |l| &mut l.tram_min),
        ("tram-max", "longest pause before RP-SMMA is repeated", |l| &mut l.tram_max),
        ("tc1-min", "shortest interval between two transmissions of a CP-DATA", |l| &mut l.tc1_min),
        ("tc1-max", "longest wait for a CP-ACK or a retransmission", |l| &mut l.tc1_max),
        ("cp-ack", "longest wait for the phone's CP-ACK", |l| &mut l.cp_ack),
        ("mt-answer", "longest wait for the phone's RP answer", |l| &mut l.mt_answer),
        ("reaction", "longest wait for an error message that the phone owes", |l| &mut l.reaction),
        ("sip-response", "longest wait for a final SIP response", |l| &mut l.sip_response),
        ("crossing", "round trip within which two messages may have crossed", |l| &mut l.crossing),
        ("slack", "allowance on top of each timer", |l| &mut l.slack),
    ];

    pub fn of(set: TimerSet) -> Self {
        // What 10.2 adds to TR1M and to the first TC1*, and an allowance for the slow radio.
        let (tr1m, tc1, transit) = match set {
            TimerSet::Normal => (0, 0, 0),
            TimerSet::NbIot => (360, 240, 240),
            TimerSet::CoverageEnhanced => (160, 40, 40),
        };
        Self {
            tr1m_min: Span::seconds(35 + tr1m),
            tr1m_max: Span::seconds(45 + tr1m),
            tr2m_min: Span::seconds(12),
            tr2m_max: Span::seconds(20 + transit),
            tram_min: Span::seconds(25),
            tram_max: Span::seconds(35),
            tc1_min: Span::seconds(1),
            tc1_max: Span::seconds(60 + tc1),
            cp_ack: Span::seconds(25 + tr1m),
            mt_answer: Span::seconds(60 + tr1m),
            reaction: Span::seconds(25 + transit),
            sip_response: Span::seconds(32 + transit),
            crossing: Span::seconds(2 + transit / 8),
            slack: Span::seconds(1),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub limits: Limits,
    /// How long a message waits for its next leg, part, attempt or status report.
    pub join_window: Span,
    /// What data_coding 0 means in SMPP. Without it, each text is read by what its octets show.
    pub smpp_alphabet: Option<Charset>,
    /// The budget for the whole program, in octets.
    pub memory: usize,
    /// IMSIs with their numbers.
    pub subscribers: Vec<(Digits, Digits)>,
    /// The user says that frames were left out of the capture.
    pub is_filtered: bool,
    /// From `--allow` and `--deny`. The last entry for a rule counts.
    pub severities: Vec<(Rule, Severity)>,
    /// From `--allow RULE@NODE`: notes, whatever `severities` says.
    pub waivers: Vec<(Rule, String)>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            limits: Limits::of(TimerSet::Normal),
            join_window: Span::seconds(600),
            smpp_alphabet: None,
            memory: DEFAULT_MEMORY,
            subscribers: Vec::new(),
            is_filtered: false,
            severities: Vec::new(),
            waivers: Vec::new(),
        }
    }
}
