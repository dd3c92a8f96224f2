use super::{CARRIERS, generate, sorted};
use crate::support::{check, smstrace, tshark};

const TRAFFIC: &str = "--transfers 60 --subscribers 8 --failures 20%";
#[rustfmt::skip]
const PREFERENCES: [&str; 5] = [
    "ip.check_checksum:TRUE", "udp.check_checksum:TRUE", "tcp.check_checksum:TRUE",
    "sctp.checksum:CRC-32C", "gsm_sms.reassemble:FALSE",
];

#[test]
#[ignore = "needs tshark"]
fn tshark_finds_the_same_texts_and_nothing_wrong() {
    let folder = tempfile::tempdir().unwrap();
    let script = check(generate(&format!("{TRAFFIC} --carrier script")));
    for (carrier, ending) in CARRIERS
        .into_iter()
        .zip(["pcap", "pcapng"].into_iter().cycle())
    {
        let path = folder.path().join(format!("{carrier}.{ending}"));
        let arguments = format!("generate {TRAFFIC} --other-traffic 30% --carrier {carrier} -o");
        smstrace(
            &arguments
                .split(' ')
                .chain(path.to_str())
                .collect::<Vec<_>>(),
        )
        .ok();
        let show = |filter, field| {
            let preferences = PREFERENCES
                .into_iter()
                .flat_map(|preference| ["-o", preference]);
            let arguments: Vec<&str> = preferences
                .chain(["-Y", filter, "-T", "fields", "-e", field])
                .collect();
            tshark(&path, &arguments)
        };
        // A wrong checksum is an expert error.
        let wrong = show(
            "_ws.malformed || _ws.expert.severity >= warning",
            "_ws.expert.message",
        );
        // tshark says this of any SIP message whose binary body has a zero octet.
        assert_eq!(
            wrong.replace("Trailing stray characters\n", ""),
            "",
            "{carrier}"
        );
        let texts = show("gsm_sms.sms_text", "gsm_sms.sms_text");
        let mut texts: Vec<&str> = texts.lines().collect();
        texts.sort_unstable();
        assert_eq!(texts, sorted(&script, "text"), "{carrier}");
    }
}
