//! The fields of TCAP and MAP. A key means the same in every operation that has it.

use super::codes;
use super::format::Format;
use crate::pdu::address::ton_words;
use crate::pdu::field::{Field, View, nth_word};

const TCAP: &str = "ITU-T Q.773 4.2";
const DIALOGUE: &str = "TS 29.002 17.4";
const MAP: &str = "TS 29.002 17.7.6";
const ERROR: &str = "TS 29.002 17.7.7";

pub(crate) struct Row {
    pub field: Field,
    pub format: Format,
    /// Fields within one octet of its contents.
    pub parts: &'static [Field],
}

impl Row {
    const fn new(field: Field, format: Format) -> Self {
        Self {
            field,
            format,
            parts: &[],
        }
    }

    const fn flag(path: &'static str, label: &'static str) -> Self {
        Self::new(Field::number(path, label), Format::Null)
    }

    const fn integer(path: &'static str, label: &'static str, least: i32, most: i32) -> Self {
        Self::new(Field::number(path, label), Format::Integer(least, most))
    }

    const fn octets(path: &'static str, label: &'static str, least: usize, most: usize) -> Self {
        Self::new(Field::hex(path, label), Format::Octets(least, most))
    }

    const fn opaque(path: &'static str, label: &'static str) -> Self {
        Self::new(Field::hex(path, label).personal(), Format::Opaque)
    }

    const fn string(path: &'static str, label: &'static str, format: Format) -> Self {
        Self::new(Field::string(path, label), format)
    }

    const fn imsi(path: &'static str, label: &'static str) -> Self {
        Self::string(path, label, Format::Imsi)
            .personal()
            .wireshark("e212.imsi")
    }

    const fn time(path: &'static str, label: &'static str) -> Self {
        Self::string(path, label, Format::Time)
    }

    const fn text(path: &'static str, label: &'static str) -> Self {
        Self::string(path, label, Format::Text)
    }

    const fn personal(mut self) -> Self {
        self.field.personal = true;
        self
    }

    const fn wireshark(mut self, filter: &'static str) -> Self {
        self.field.wireshark = filter;
        self
    }

    const fn clause(mut self, clause: &'static str) -> Self {
        self.field.clause = clause;
        self
    }
}

macro_rules! address {
    ($path:literal, $label:literal, $most:literal) => {{
        static PARTS: [Field; 2] = [
            Field::number(concat!($path, "_ton"), "Nature of address")
                .mask(0x70)
                .meaning(ton_words),
            Field::number(concat!($path, "_npi"), "Numbering plan")
                .mask(0x0f)
                .meaning(numbering_plan),
        ];
        Row {
            parts: &PARTS,
            ..Row::string($path, $label, Format::Address($most)).personal()
        }
    }};
}

/// A number with its name beside it.
macro_rules! code {
    ($path:literal, $label:literal, $format:expr, $meaning:expr) => {{
        static NAME: Field =
            Field::string(concat!($path, "_name"), concat!($label, " by name")).only(View::Keys);
        Row::new(
            Field::number($path, $label)
                .meaning($meaning)
                .explained_by(&NAME),
            $format,
        )
    }};
}

macro_rules! listed {
    ($path:literal, $label:literal, $names:expr) => {
        code!($path, $label, Format::ENUMERATED, |value| nth_word(
            $names, value
        ))
    };
}

macro_rules! diagnostic {
    ($path:literal, $label:literal) => {
        code!($path, $label, Format::Integer(0, 255), |value| nth_word(
            codes::ABSENCE_REASONS,
            value
        ))
    };
}

fn numbering_plan(plan: i64) -> std::borrow::Cow<'static, str> {
    match plan {
        6 => "land mobile, E.212".into(),
        5 | 10 => "reserved".into(),
        _ => crate::pdu::address::npi_words(plan),
    }
}

fn name_from(table: &'static [codes::Code], value: i64) -> std::borrow::Cow<'static, str> {
    let row = i32::try_from(value)
        .ok()
        .and_then(|code| codes::find(table, code));
    row.map_or("unknown", |row| row.1).into()
}

static WAITING_FLAGS: [Field; 6] = [
    Field::number("map.sc_not_included", "sc-AddressNotIncluded").mask(0x80),
    Field::number("map.mnrf", "mnrf-Set (not reachable through the MSC)").mask(0x40),
    Field::number("map.mcef", "mcef-Set (memory full)").mask(0x20),
    Field::number("map.mnrg", "mnrg-Set (not reachable through the SGSN)").mask(0x10),
    Field::number("map.mnr5g", "mnr5g-Set (not reachable in 5G)").mask(0x08),
    Field::number(
        "map.mnr5gn3g",
        "mnr5gn3g-Set (not reachable in 5G without 3GPP access)",
    )
    .mask(0x04),
];

macro_rules! keys {
    ($($clause:ident { $($key:ident = $row:expr;)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Key { $($($key,)*)* }

        const ALL: &[Key] = &[$($(Key::$key,)*)*];
        static ROWS: [Row; ALL.len()] = [$($($row.clause($clause),)*)*];
    };
}

keys! {
    TCAP {
        MessageType = Row::string("tcap.type", "Message type", Format::Alternative);
        Otid = Row::octets("tcap.otid", "Originating transaction id", 1, 4).wireshark("tcap.otid");
        Dtid = Row::octets("tcap.dtid", "Destination transaction id", 1, 4).wireshark("tcap.dtid");
        AbortCause = listed!("tcap.abort_cause", "P-Abort cause", codes::ABORT_CAUSES);
        DialogueSyntax = Row::string("tcap.dialogue_syntax", "Abstract syntax of the dialogue", Format::Oid);
        DialogueType = Row::string("tcap.dialogue", "Dialogue PDU", Format::Alternative);
        ProtocolVersion = Row::octets("tcap.protocol_version", "Protocol version", 1, 8);
        Context = Row::string("tcap.context", "Application context", Format::Oid).wireshark("tcap.application_context_name");
        DialogueResult = listed!("tcap.result", "Result", &["accepted", "reject-permanent"]);
        UserDiagnostic = listed!("tcap.user_diagnostic", "Diagnostic of the user", &["null", "no-reason-given", "application-context-name-not-supported"]);
        ProviderDiagnostic = listed!("tcap.provider_diagnostic", "Diagnostic of the provider", &["null", "no-reason-given", "no-common-dialogue-portion"]);
        AbortSource = listed!("tcap.abort_source", "Abort source", &["dialogue-service-user", "dialogue-service-provider"]);
        ComponentType = Row::string("map.type", "Component type", Format::Alternative);
        InvokeId = Row::integer("map.invoke_id", "Invoke id", -128, 127).wireshark("gsm_old.invokeID");
        NoInvokeId = Row::flag("map.no_invoke_id", "Invoke id not derivable");
        LinkedId = Row::integer("map.linked_id", "Linked id", -128, 127);
        Operation = Row::integer("map.op", "Operation", i32::MIN, i32::MAX).wireshark("gsm_old.localValue");
        GlobalOperation = Row::string("map.global_op", "Global operation code", Format::Oid);
        Error = code!("map.error", "Error", Format::ENUMERATED, |value| name_from(codes::ERRORS, value)).wireshark("gsm_old.localValue");
        GlobalError = Row::string("map.global_error", "Global error code", Format::Oid);
        GeneralProblem = listed!("map.general_problem", "General problem", codes::PROBLEMS[0]);
        InvokeProblem = listed!("map.invoke_problem", "Invoke problem", codes::PROBLEMS[1]);
        ResultProblem = listed!("map.result_problem", "Return result problem", codes::PROBLEMS[2]);
        ErrorProblem = listed!("map.error_problem", "Return error problem", codes::PROBLEMS[3]);
        Parameter = Row::opaque("map.parameter", "Parameter of another service");
    }
    DIALOGUE {
        UserSyntax = Row::string("tcap.user_syntax", "Abstract syntax of the user information", Format::Oid);
        MapDialogueType = Row::string("tcap.map_dialogue", "MAP dialogue PDU", Format::Alternative);
        DestinationReference = address!("tcap.destination_reference", "destinationReference", 20);
        OriginationReference = address!("tcap.origination_reference", "originationReference", 20);
        RefuseReason = listed!("tcap.refuse_reason", "Reason of the refusal", &["noReasonGiven", "invalidDestinationReference", "invalidOriginatingReference"]);
        UserSpecificReason = Row::flag("tcap.user_specific_reason", "userSpecificReason");
        UserResourceLimitation = Row::flag("tcap.user_resource_limitation", "userResourceLimitation");
        ResourceUnavailable = listed!("tcap.resource_unavailable", "resourceUnavailable", &["shortTermResourceLimitation", "longTermResourceLimitation"]);
        ProcedureCancellation = Row::integer("tcap.procedure_cancellation", "applicationProcedureCancellation", 0, i32::MAX);
        ProviderAbortReason = listed!("tcap.provider_abort_reason", "map-ProviderAbortReason", &["abnormalDialogue", "invalidPDU"]);
    }
    MAP {
        DaImsi = Row::imsi("map.da_imsi", "sm-RP-DA: imsi");
        DaLmsi = Row::octets("map.da_lmsi", "sm-RP-DA: lmsi", 4, 4).personal().wireshark("gsm_map.sm.lmsi");
        DaRoamingNumber = address!("map.da_roaming_number", "sm-RP-DA: roamingNumber", 9);
        DaSmsc = address!("map.da_smsc", "sm-RP-DA: serviceCentreAddressDA", 20).wireshark("gsm_map.sm.serviceCentreAddressDA");
        DaNone = Row::flag("map.da_none", "sm-RP-DA: noSM-RP-DA");
        OaMsisdn = address!("map.oa_msisdn", "sm-RP-OA: msisdn", 9).wireshark("gsm_map.sm.msisdn");
        OaSmsc = address!("map.oa_smsc", "sm-RP-OA: serviceCentreAddressOA", 20).wireshark("gsm_map.sm.serviceCentreAddressOA");
        OaNone = Row::flag("map.oa_none", "sm-RP-OA: noSM-RP-OA");
        Tpdu = Row::new(Field::hex("map.tpdu", "sm-RP-UI").only(View::Tree).personal(), Format::Octets(1, 200));
        MoreMessages = Row::flag("map.more_messages", "moreMessagesToSend");
        Extensions = Row::opaque("map.extensions", "extensionContainer");
        Imsi = Row::imsi("map.imsi", "imsi");
        Correlation = Row::opaque("map.correlation_id", "correlationID");
        DeliveryTimer = Row::integer("map.delivery_timer", "smDeliveryTimer", 30, 600).wireshark("gsm_map.sm.smDeliveryTimer");
        DeliveryStart = Row::time("map.delivery_start_time", "smDeliveryStartTime");
        OverIpOnly = Row::flag("map.over_ip_only", "smsOverIP-OnlyIndicator");
        MaximumRetransmission = Row::time("map.maximum_retransmission_time", "maximumRetransmissionTime");
        GmscAddress = address!("map.gmsc", "smsGmscAddress", 9);
        GmscName = Row::text("map.gmsc_host", "smsGmscDiameterAddress");
        GmscRealm = Row::text("map.gmsc_realm", "Realm of smsGmscDiameterAddress");
        Msisdn = address!("map.msisdn", "msisdn", 9).wireshark("gsm_map.sm.msisdn");
        Priority = Row::new(Field::number("map.priority", "sm-RP-PRI"), Format::Boolean).wireshark("gsm_map.sm.sm_RP_PRI");
        Smsc = address!("map.smsc", "serviceCentreAddress", 20).wireshark("gsm_map.sm.serviceCentreAddress");
        CugInterlock = Row::octets("map.cug_interlock", "cug-Interlock", 4, 4);
        Teleservice = Row::octets("map.teleservice", "teleservice", 1, 1);
        GprsSupport = Row::flag("map.gprs_support", "gprsSupportIndicator");
        Mti = listed!("map.mti", "sm-RP-MTI", &["SMS-DELIVER", "SMS-STATUS-REPORT"]);
        Smea = Row::octets("map.smea", "sm-RP-SMEA", 1, 12).personal();
        NotIntended = listed!("map.delivery_not_intended", "sm-deliveryNotIntended", &["onlyIMSI-requested", "onlyMCC-MNC-requested"]);
        GuidanceSupport = Row::flag("map.guidance_support", "ip-sm-gwGuidanceIndicator");
        T4Trigger = Row::flag("map.t4_trigger", "t4-Trigger-Indicator");
        SingleAttempt = Row::flag("map.single_attempt", "singleAttemptDelivery");
        SmsfSupport = Row::flag("map.smsf_support", "smsf-supportIndicator");
        RoamingNumber = address!("map.roaming_number", "roamingNumber", 9);
        Node = address!("map.node", "networkNode-Number", 9).wireshark("gsm_map.sm.networkNode_Number");
        Lmsi = Row::octets("map.lmsi", "lmsi", 4, 4).personal().wireshark("gsm_map.sm.lmsi");
        NodeExtensions = Row::opaque("map.node_extensions", "extensionContainer of locationInfoWithLMSI");
        NodeIsSgsn = Row::flag("map.node_is_sgsn", "gprsNodeIndicator");
        AdditionalMsc = address!("map.additional_msc", "additional-Number: msc-Number", 9);
        AdditionalSgsn = address!("map.additional_sgsn", "additional-Number: sgsn-Number", 9);
        NodeName = Row::text("map.node_host", "networkNodeDiameterAddress");
        NodeRealm = Row::text("map.node_realm", "Realm of networkNodeDiameterAddress");
        AdditionalName = Row::text("map.additional_host", "additionalNetworkNodeDiameterAddress");
        AdditionalRealm = Row::text("map.additional_realm", "Realm of additionalNetworkNodeDiameterAddress");
        ThirdMsc = address!("map.third_msc", "thirdNumber: msc-Number", 9);
        ThirdSgsn = address!("map.third_sgsn", "thirdNumber: sgsn-Number", 9);
        ThirdName = Row::text("map.third_host", "thirdNetworkNodeDiameterAddress");
        ThirdRealm = Row::text("map.third_realm", "Realm of thirdNetworkNodeDiameterAddress");
        NodeIsIpSmGw = Row::flag("map.node_is_ip_sm_gw", "imsNodeIndicator");
        SmsfNumber = address!("map.smsf", "smsf-3gpp-Number", 9);
        SmsfName = Row::text("map.smsf_host", "smsf-3gpp-DiameterAddress");
        SmsfRealm = Row::text("map.smsf_realm", "Realm of smsf-3gpp-DiameterAddress");
        SmsfNon3gppNumber = address!("map.smsf_non_3gpp", "smsf-non-3gpp-Number", 9);
        SmsfNon3gppName = Row::text("map.smsf_non_3gpp_host", "smsf-non-3gpp-DiameterAddress");
        SmsfNon3gppRealm = Row::text("map.smsf_non_3gpp_realm", "Realm of smsf-non-3gpp-DiameterAddress");
        NodeIsSmsf = Row::flag("map.node_is_smsf", "smsf-3gpp-address-indicator");
        NodeIsSmsfNon3gpp = Row::flag("map.node_is_smsf_non_3gpp", "smsf-non-3gpp-address-indicator");
        MwdSet = Row::new(Field::number("map.mwd_set", "mwd-Set"), Format::Boolean);
        MinimumDeliveryTime = Row::integer("map.minimum_delivery_time", "minimumDeliveryTimeValue", 30, 600);
        RecommendedDeliveryTime = Row::integer("map.recommended_delivery_time", "recommendedDeliveryTimeValue", 30, 600);
        Outcome = listed!("map.outcome", "sm-DeliveryOutcome", codes::OUTCOMES).wireshark("gsm_map.sm.sm_DeliveryOutcome");
        Diagnostic = diagnostic!("map.diagnostic", "absentSubscriberDiagnosticSM");
        OutcomeForGprs = Row::flag("map.outcome_for_gprs", "deliveryOutcomeIndicator");
        AdditionalOutcome = listed!("map.additional_outcome", "additionalSM-DeliveryOutcome", codes::OUTCOMES);
        AdditionalDiagnostic = diagnostic!("map.additional_diagnostic", "additionalAbsentSubscriberDiagnosticSM");
        OutcomeForIpSmGw = Row::flag("map.outcome_for_ip_sm_gw", "ip-sm-gw-Indicator");
        IpSmGwOutcome = listed!("map.ip_sm_gw_outcome", "ip-sm-gw-sm-deliveryOutcome", codes::OUTCOMES);
        IpSmGwDiagnostic = diagnostic!("map.ip_sm_gw_diagnostic", "ip-sm-gw-absentSubscriberDiagnosticSM");
        OutcomeForSmsf = Row::flag("map.outcome_for_smsf", "smsf-3gpp-deliveryOutcomeIndicator");
        SmsfOutcome = listed!("map.smsf_outcome", "smsf-3gpp-deliveryOutcome", codes::OUTCOMES);
        SmsfDiagnostic = diagnostic!("map.smsf_diagnostic", "smsf-3gpp-absentSubscriberDiagSM");
        OutcomeForSmsfNon3gpp = Row::flag("map.outcome_for_smsf_non_3gpp", "smsf-non-3gpp-deliveryOutcomeIndicator");
        SmsfNon3gppOutcome = listed!("map.smsf_non_3gpp_outcome", "smsf-non-3gpp-deliveryOutcome", codes::OUTCOMES);
        SmsfNon3gppDiagnostic = diagnostic!("map.smsf_non_3gpp_diagnostic", "smsf-non-3gpp-absentSubscriberDiagSM");
        StoredMsisdn = address!("map.stored_msisdn", "storedMSISDN", 9);
        WaitingFlags = Row { parts: &WAITING_FLAGS, ..Row::new(Field::row("map.mw_status", "mw-Status"), Format::WaitingFlags) };
        AvailableUntil = Row::time("map.available_until", "maximumUeAvailabilityTime");
        AlertEvent = listed!("map.alert_event", "smsGmscAlertEvent", &["msAvailableForMtSms", "msUnderNewServingNode"]);
        NewSgsn = address!("map.new_sgsn", "newSGSNNumber", 9);
        NewSgsnName = Row::text("map.new_sgsn_host", "newSGSNDiameterAddress");
        NewSgsnRealm = Row::text("map.new_sgsn_realm", "Realm of newSGSNDiameterAddress");
        NewMme = address!("map.new_mme", "newMMENumber", 9);
        NewMmeName = Row::text("map.new_mme_host", "newMMEDiameterAddress");
        NewMmeRealm = Row::text("map.new_mme_realm", "Realm of newMMEDiameterAddress");
        NewMsc = address!("map.new_msc", "newMSCNumber", 9);
        AlertReason = listed!("map.alert_reason", "alertReason", &["ms-Present", "memoryAvailable"]).wireshark("gsm_map.sm.alertReason");
        ReadyForGprs = Row::flag("map.ready_for_gprs", "alertReasonIndicator");
        ReadyForIms = Row::flag("map.ready_for_ims", "additionalAlertReasonIndicator");
    }
    ERROR {
        FailureCause = code!("map.failure_cause", "sm-EnumeratedDeliveryFailureCause", Format::ENUMERATED, |value| name_from(codes::FAILURE_CAUSES, value));
        RequestedRetransmission = Row::time("map.requested_retransmission_time", "requestedRetransmissionTime");
        AlertImsi = Row::imsi("map.alert_imsi", "userIdentifierAlert");
        UnknownSubscriberDiagnostic = listed!("map.unknown_diagnostic", "unknownSubscriberDiagnostic", &["imsiUnknown", "gprs-eps-SubscriptionUnknown", "npdbMismatch"]);
        BarringCause = listed!("map.barring_cause", "callBarringCause", codes::BARRING_CAUSES);
        UnauthorisedOriginator = Row::flag("map.unauthorised_originator", "unauthorisedMessageOriginator");
        GprsSuspended = Row::flag("map.gprs_suspended", "gprsConnectionSuspended");
        NetworkResource = listed!("map.network_resource", "networkResource", &["plmn", "hlr", "vlr", "pvlr", "controllingMSC", "vmsc", "eir", "rss"]);
    }
}

impl Key {
    pub fn all() -> impl Iterator<Item = Self> {
        ALL.iter().copied()
    }

    #[inline]
    pub fn row(self) -> &'static Row {
        &ROWS[self as usize]
    }

    /// Its name in the specification.
    pub fn label(self) -> &'static str {
        self.row().field.label
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Keys([u64; ALL.len().div_ceil(64)]);

impl Keys {
    pub fn insert(&mut self, key: Key) {
        self.0[key as usize / 64] |= 1 << (key as usize % 64);
    }

    pub fn contains(&self, key: Key) -> bool {
        self.0[key as usize / 64] >> (key as usize % 64) & 1 == 1
    }
}
