//! Diameter messages and AVPs (RFC 6733 3, 4), and the codes of SGd and S6c (TS 29.338).

pub(crate) const HEADER_SIZE: usize = 20;
const VENDOR_3GPP: u32 = 10_415;
const HAS_VENDOR: u8 = 0x80;
const MANDATORY: u8 = 0x40;

pub(crate) mod flag {
    pub const REQUEST: u8 = 0x80;
    pub const PROXIABLE: u8 = 0x40;
    pub const RETRANSMITTED: u8 = 0x10;
}

pub(crate) mod application {
    pub const S6A: u32 = 16_777_251;
    pub const SGD: u32 = 16_777_313;
}

pub(crate) mod command {
    pub const DISCONNECT_PEER: u32 = 282;
    pub const UPDATE_LOCATION: u32 = 316;
    pub const INSERT_DATA: u32 = 319;
    pub const NOTIFY: u32 = 323;
    pub const MO_FORWARD: u32 = 8_388_645;
    pub const MT_FORWARD: u32 = 8_388_646;
    pub const ROUTING: u32 = 8_388_647;
    pub const ALERT: u32 = 8_388_648;
    pub const REPORT: u32 = 8_388_649;
}

pub(crate) mod avp {
    pub const USER_NAME: u32 = 1;
    pub const SESSION_ID: u32 = 263;
    pub const ORIGIN_HOST: u32 = 264;
    pub const VENDOR_ID: u32 = 266;
    pub const RESULT_CODE: u32 = 268;
    pub const AUTH_SESSION_STATE: u32 = 277;
    pub const ERROR_MESSAGE: u32 = 281;
    pub const DESTINATION_REALM: u32 = 283;
    pub const DESTINATION_HOST: u32 = 293;
    pub const ORIGIN_REALM: u32 = 296;
    pub const EXPERIMENTAL_RESULT: u32 = 297;
    pub const EXPERIMENTAL_RESULT_CODE: u32 = 298;
    /// This and all that follow are 3GPP's.
    pub const MSISDN: u32 = 701;
    pub const SUBSCRIPTION_DATA: u32 = 1400;
    pub const ALERT_REASON: u32 = 1434;
    pub const SGSN_NUMBER: u32 = 1489;
    pub const USER_IDENTIFIER: u32 = 3102;
    pub const SC_ADDRESS: u32 = 3300;
    pub const TPDU: u32 = 3301;
    pub const TFR_FLAGS: u32 = 3302;
    pub const FAILURE: u32 = 3303;
    pub const FAILURE_CAUSE: u32 = 3304;
    pub const FAILURE_TPDU: u32 = 3305;
    pub const DELIVERY_TIMER: u32 = 3306;
    pub const DELIVERY_START: u32 = 3307;
    pub const MWD_STATUS: u32 = 3312;
    pub const MME_DIAGNOSTIC: u32 = 3313;
    pub const MSC_DIAGNOSTIC: u32 = 3314;
    pub const SGSN_DIAGNOSTIC: u32 = 3315;
    pub const OUTCOME: u32 = 3316;
    pub const MME_OUTCOME: u32 = 3317;
    pub const MSC_OUTCOME: u32 = 3318;
    pub const SGSN_OUTCOME: u32 = 3319;
    pub const DELIVERY_CAUSE: u32 = 3321;
    pub const ABSENT_DIAGNOSTIC: u32 = 3322;
    pub const OFR_FLAGS: u32 = 3328;
    pub const MAXIMUM_RETRANSMISSION: u32 = 3330;
    pub const REQUESTED_RETRANSMISSION: u32 = 3331;
    pub const GMSC_ADDRESS: u32 = 3332;
}

pub(crate) const SUCCESS: u32 = 2001;
pub(crate) const DELIVERY_FAILURE: u32 = 5555;

/// The experimental results of TS 29.338 7.3, each with the MAP error of the same name.
pub(crate) const ERRORS: &[(u32, &str, i32)] = &[
    (5001, "DIAMETER_ERROR_USER_UNKNOWN", 1),
    (5550, "DIAMETER_ERROR_ABSENT_USER", 6),
    (5551, "DIAMETER_ERROR_USER_BUSY_FOR_MT_SMS", 31),
    (5552, "DIAMETER_ERROR_FACILITY_NOT_SUPPORTED", 21),
    (5553, "DIAMETER_ERROR_ILLEGAL_USER", 9),
    (5554, "DIAMETER_ERROR_ILLEGAL_EQUIPMENT", 12),
    (DELIVERY_FAILURE, "DIAMETER_ERROR_SM_DELIVERY_FAILURE", 32),
    (5556, "DIAMETER_ERROR_SERVICE_NOT_SUBSCRIBED", 11),
    (5557, "DIAMETER_ERROR_SERVICE_BARRED", 13),
    (5558, "DIAMETER_ERROR_MWD_LIST_FULL", 33),
];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Header {
    /// Of the whole message.
    pub length: usize,
    pub flags: u8,
    pub command: u32,
    pub application: u32,
    pub hop_by_hop: u32,
    pub end_to_end: u32,
}

impl Header {
    #[inline]
    pub fn parse(octets: &[u8]) -> Option<Self> {
        let (words, _) = octets.first_chunk::<HEADER_SIZE>()?.as_chunks::<4>();
        let word = |index: usize| u32::from_be_bytes(words[index]);
        let header = Self {
            length: (word(0) & 0xff_ffff) as usize,
            flags: words[1][0],
            command: word(1) & 0xff_ffff,
            application: word(2),
            hop_by_hop: word(3),
            end_to_end: word(4),
        };
        (words[0][0] == 1 && header.length >= HEADER_SIZE && header.flags & 0x0f == 0)
            .then_some(header)
    }

    /// The message with these AVPs. The length is worked out here.
    pub fn emit(self, avps: &[u8]) -> Vec<u8> {
        let length = (HEADER_SIZE + avps.len()) as u32;
        let words = [
            1 << 24 | length,
            u32::from(self.flags) << 24 | self.command,
            self.application,
            self.hop_by_hop,
            self.end_to_end,
        ];
        words
            .iter()
            .flat_map(|word| word.to_be_bytes())
            .chain(avps.iter().copied())
            .collect()
    }
}

/// Takes one AVP from the front, and gives the code 0 to those of other vendors. One that is cut
/// stays there.
pub(crate) fn next_avp<'a>(rest: &mut &'a [u8]) -> Option<(u32, &'a [u8])> {
    let &[a, b, c, d, flags, high, middle, low] = rest.first_chunk()?;
    let (code, length) = (
        u32::from_be_bytes([a, b, c, d]),
        u32::from_be_bytes([0, high, middle, low]) as usize,
    );
    let mut data = rest.get(8..length)?;
    let mut vendor = 0;
    if flags & HAS_VENDOR != 0 {
        let (id, tail) = data.split_first_chunk()?;
        (vendor, data) = (u32::from_be_bytes(*id), tail);
    }
    *rest = rest.get(length.next_multiple_of(4)..).unwrap_or_default();
    Some((if vendor == vendor_of(code) { code } else { 0 }, data))
}

/// The data of each AVP with this code.
pub(crate) fn all(mut avps: &[u8], wanted: u32) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || next_avp(&mut avps))
        .filter_map(move |(code, data)| (code == wanted).then_some(data))
}

const fn vendor_of(code: u32) -> u32 {
    if code >= avp::MSISDN { VENDOR_3GPP } else { 0 }
}

pub(crate) fn emit_avp(out: &mut Vec<u8>, code: u32, data: &[u8]) {
    let vendor = vendor_of(code);
    let (flags, size) = if vendor == 0 {
        (MANDATORY, 8)
    } else {
        (MANDATORY | HAS_VENDOR, 12)
    };
    out.extend(code.to_be_bytes());
    out.extend((u32::from(flags) << 24 | (size + data.len()) as u32).to_be_bytes());
    out.extend(
        (vendor != 0)
            .then_some(vendor.to_be_bytes())
            .into_iter()
            .flatten(),
    );
    out.extend_from_slice(data);
    out.resize(out.len().next_multiple_of(4), 0);
}

pub(crate) fn experimental_result(code: u32) -> Vec<u8> {
    let mut group = Vec::new();
    emit_avp(&mut group, avp::VENDOR_ID, &VENDOR_3GPP.to_be_bytes());
    emit_avp(
        &mut group,
        avp::EXPERIMENTAL_RESULT_CODE,
        &code.to_be_bytes(),
    );
    group
}
