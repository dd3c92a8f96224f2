//! The numbers that stand for names in WAP Push and its documents.

/// The media types of the OMA's registry that travel by SMS.
pub(super) fn media_type(number: i64) -> Option<&'static str> {
    Some(match number {
        0x02 => "text/html",
        0x03 => "text/plain",
        0x06 => "text/x-vCalendar",
        0x07 => "text/x-vCard",
        0x08 => "text/vnd.wap.wml",
        0x14 => "application/vnd.wap.wmlc",
        0x23 => "application/vnd.wap.multipart.mixed",
        0x27 => "application/xml",
        0x28 => "text/xml",
        0x29 => "application/vnd.wap.wbxml",
        0x2d => "text/vnd.wap.si",
        0x2e => "application/vnd.wap.sic",
        0x2f => "text/vnd.wap.sl",
        0x30 => "application/vnd.wap.slc",
        0x31 => "text/vnd.wap.co",
        0x32 => "application/vnd.wap.coc",
        0x33 => "application/vnd.wap.multipart.related",
        0x34 => "application/vnd.wap.sia",
        0x35 => "text/vnd.wap.connectivity-xml",
        0x36 => "application/vnd.wap.connectivity-wbxml",
        0x3e => "application/vnd.wap.mms-message",
        0x42 => "application/vnd.syncml.dm+wbxml",
        0x43 => "application/vnd.syncml.dm+xml",
        0x44 => "application/vnd.syncml.notification",
        0x4a => "application/vnd.oma.drm.rights+xml",
        0x4b => "application/vnd.oma.drm.rights+wbxml",
        0x4e => "application/vnd.syncml.ds.notification",
        0x030a => "application/vnd.wap.emn+wbxml",
        0x0312 => "application/vnd.omaloc-supl-init",
        _ => return None,
    })
}

/// The OMA's registry of push applications.
pub(super) fn application(number: i64) -> Option<&'static str> {
    Some(match number {
        0x00 => "x-wap-application:*",
        0x01 => "x-wap-application:push.sia",
        0x02 => "x-wap-application:wml.ua",
        0x03 => "x-wap-application:wta.ua",
        0x04 => "x-wap-application:mms.ua",
        0x05 => "x-wap-application:push.syncml",
        0x06 => "x-wap-application:loc.ua",
        0x07 => "x-wap-application:syncml.dm",
        0x08 => "x-wap-application:drm.ua",
        0x09 => "x-wap-application:emn.ua",
        0x0a => "x-wap-application:wv.ua",
        0x10 => "x-oma-application:ulp.ua",
        _ => return None,
    })
}

/// Tokens that follow one another: the code page, the first token, the attribute that they start
/// if they do, and a word for each. `_` is the empty word.
struct Run(u8, u8, &'static str, &'static str);

/// The tokens of one WBXML language. One that it lacks shows as its number.
pub(super) struct Vocabulary {
    tags: &'static [Run],
    /// Below 0x80 a token starts an attribute; the others are pieces of a value.
    attributes: &'static [Run],
}

fn find(runs: &[Run], page: u8, token: u8) -> Option<(&'static str, &'static str)> {
    runs.iter()
        .filter(|run| run.0 == page)
        .find_map(|&Run(_, first, attribute, words)| {
            let word = words
                .split_whitespace()
                .nth(token.checked_sub(first)?.into())?;
            Some((attribute, word.trim_matches('_')))
        })
}

impl Vocabulary {
    pub fn tag(&self, page: u8, token: u8) -> String {
        find(self.tags, page, token).map_or_else(|| format!("{token:#04x}"), |(_, tag)| tag.into())
    }

    /// The name, and the start of the value.
    pub fn attribute(&self, page: u8, token: u8) -> (String, String) {
        match find(self.attributes, page, token) {
            Some((name, start)) => (name.into(), start.into()),
            None => (format!("{token:#04x}"), String::new()),
        }
    }

    pub fn value(&self, page: u8, token: u8) -> String {
        let known = find(self.attributes, page, token);
        known.map_or_else(|| format!("[{token:#04x}]"), |(_, piece)| piece.into())
    }
}

const URL_STARTS: &str = "_ http:// http://www. https:// https://www.";
const DOMAINS: Run = Run(0, 0x85, "", ".com/ .edu/ .net/ .org/");

/// WAP-167 8.3
pub(super) static SERVICE_INDICATION: Vocabulary = Vocabulary {
    tags: &[Run(0, 0x05, "", "si indication info item")],
    attributes: &[
        Run(
            0,
            0x05,
            "action",
            "signal-none signal-low signal-medium signal-high delete",
        ),
        Run(0, 0x0a, "created", "_"),
        Run(0, 0x0b, "href", URL_STARTS),
        Run(0, 0x10, "si-expires", "_"),
        Run(0, 0x11, "si-id", "_"),
        Run(0, 0x12, "class", "_"),
        DOMAINS,
    ],
};

/// WAP-168 9.3
pub(super) static SERVICE_LOADING: Vocabulary = Vocabulary {
    tags: &[Run(0, 0x05, "", "sl")],
    attributes: &[
        Run(0, 0x05, "action", "execute-low execute-high cache"),
        Run(0, 0x08, "href", URL_STARTS),
        DOMAINS,
    ],
};

/// WAP-183 7, with the code page that OMA Client Provisioning 1.1 adds.
#[rustfmt::skip]
pub(super) static PROVISIONING: Vocabulary = Vocabulary {
    tags: &[
        Run(0, 0x05, "", "wap-provisioningdoc characteristic parm"),
        Run(1, 0x06, "", "characteristic parm"),
    ],
    attributes: &[
        Run(0, 0x05, "name", "_"),
        Run(0, 0x06, "value", "_"),
        Run(0, 0x07, "name", "NAME NAP-ADDRESS NAP-ADDRTYPE CALLTYPE VALIDUNTIL AUTHTYPE AUTHNAME
            AUTHSECRET LINGER BEARER NAPID COUNTRY NETWORK INTERNET PROXY-ID PROXY-PROVIDER-ID DOMAIN
            PROVURL PXAUTH-TYPE PXAUTH-ID PXAUTH-PW STARTPAGE BASAUTH-ID BASAUTH-PW PUSHENABLED PXADDR
            PXADDRTYPE TO-NAPID PORTNBR SERVICE LINKSPEED DNLINKSPEED LOCAL-ADDR LOCAL-ADDRTYPE
            CONTEXT-ALLOW TRUST MASTER SID SOC WSP-VERSION PHYSICAL-PROXY-ID CLIENT-ID DELIVERY-ERR-SDU
            DELIVERY-ORDER TRAFFIC-CLASS MAX-SDU-SIZE MAX-BITRATE-UPLINK MAX-BITRATE-DNLINK RESIDUAL-BER
            SDU-ERROR-RATIO TRAFFIC-HANDL-PRIO TRANSFER-DELAY GUARANTEED-BITRATE-UPLINK
            GUARANTEED-BITRATE-DNLINK PXADDR-FQDN PROXY-PW PPGAUTH-TYPE"),
        Run(0, 0x45, "version", "_ 1.0"),
        Run(0, 0x47, "name", "PULLENABLED DNS-ADDR MAX-NUM-RETRY FIRST-RETRY-TIMEOUT REREG-THRESHOLD T-BIT"),
        Run(0, 0x4e, "name", "AUTH-ENTITY SPI"),
        Run(0, 0x50, "type", "_ PXLOGICAL PXPHYSICAL PORT VALIDITY NAPDEF BOOTSTRAP VENDORCONFIG
            CLIENTIDENTITY PXAUTHINFO NAPAUTHINFO ACCESS"),
        Run(0, 0x85, "", "IPV4 IPV6 E164 ALPHA APN SCODE TETRA-ITSI MAN"),
        Run(0, 0x90, "", "ANALOG-MODEM V.120 V.110 X.31 BIT-TRANSPARENT DIRECT-ASYNCHRONOUS-DATA-SERVICE"),
        Run(0, 0x9a, "", "PAP CHAP HTTP-BASIC HTTP-DIGEST WTLS-SS MD5"),
        Run(0, 0xa2, "", "GSM-USSD GSM-SMS ANSI-136-GUTS IS-95-CDMA-SMS IS-95-CDMA-CSD IS-95-CDMA-PACKET
            ANSI-136-CSD ANSI-136-GPRS GSM-CSD GSM-GPRS AMPS-CDPD PDC-CSD PDC-PACKET IDEN-SMS IDEN-CSD
            IDEN-PACKET FLEX/REFLEX PHS-SMS PHS-CSD TETRA-SDS TETRA-PACKET ANSI-136-GHOST MOBITEX-MPAK
            CDMA2000-1X-SIMPLE-IP CDMA2000-1X-MOBILE-IP"),
        Run(0, 0xc5, "", "AUTOBAUDING"),
        Run(0, 0xca, "", "CL-WSP CO-WSP CL-SEC-WSP CO-SEC-WSP CL-SEC-WTA CO-SEC-WTA OTA-HTTP-TO
            OTA-HTTP-TLS-TO OTA-HTTP-PO OTA-HTTP-TLS-PO"),
        Run(0, 0xe0, "", "AAA HA"),
        Run(1, 0x05, "name", "_"),
        Run(1, 0x06, "value", "_"),
        Run(1, 0x07, "name", "NAME"),
        Run(1, 0x14, "name", "INTERNET"),
        Run(1, 0x1c, "name", "STARTPAGE"),
        Run(1, 0x22, "name", "TO-NAPID PORTNBR SERVICE"),
        Run(1, 0x2e, "name", "AACCEPT AAUTHDATA AAUTHLEVEL AAUTHNAME AAUTHSECRET AAUTHTYPE ADDR ADDRTYPE
            APPID APROTOCOL PROVIDER-ID TO-PROXY URI RULE"),
        Run(1, 0x50, "type", "_"),
        Run(1, 0x53, "type", "PORT"),
        Run(1, 0x55, "type", "APPLICATION APPADDR APPAUTH CLIENTIDENTITY RESOURCE"),
        Run(1, 0x86, "", "IPV6 E164 ALPHA"),
        Run(1, 0x8d, "", "APPSRV OBEX"),
        Run(1, 0x90, "", ", HTTP- BASIC DIGEST"),
    ],
};
