use super::*;

#[test]
fn a_file_reads_the_same_however_it_was_typed_or_saved() {
    let (clean, capture) = (text("lab.keys"), sample("ciphered-s1.pcap"));
    let in_groups = |line: &str| {
        let spaced = line
            .chars()
            .flat_map(|c| [c, ' '].into_iter().take(1 + usize::from(c == '7')));
        spaced.collect::<String>()
    };
    let utf_16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let variants: [Vec<u8>; 8] = [
        format!("\u{feff}{}", clean.replace('\n', "  \r\n\r\n")).into(),
        utf_16(&format!("\u{feff}{clean}")),
        clean.to_uppercase().into(),
        clean.replace("imsi", "\x1b[35mimsi\x1b[0m").into(),
        clean.replace('=', " = ").into(),
        clean
            .replace(" k=", ",\tk=0x")
            .replace(" opc=", "; amf=8000 opc=")
            .into(),
        in_groups(&clean).replace("imsi=", "imsi=imsi-").into(),
        [
            text("lab.xfrm"),
            text("lab.keylog"),
            clean.clone(),
            text("lab.esp_sa"),
        ]
        .concat()
        .into(),
    ];
    let expected = check(&clean, &capture).ok();
    for variant in variants {
        assert_eq!(
            check(&variant, &capture).ok(),
            expected,
            "{}",
            String::from_utf8_lossy(&variant)
        );
    }
}

#[test]
fn a_bad_line_is_refused_with_its_number_and_without_its_contents() {
    const SECRET: &str = "5ec2e75ec2e75ec2e75ec2e75ec2e7aa";
    for (line, cause) in [
        (format!("imsi={FIRST} k={SECRET}"), "k= needs opc= or op="),
        (
            format!("imsi={FIRST} k={SECRET}0 op={SECRET}"),
            "K has 32 hex digits",
        ),
        (
            format!("imsi={FIRST} kasme={SECRET}"),
            "KASME has 64 hex digits",
        ),
        (format!("imsi={FIRST} {SECRET}=1"), "the names are"),
        (format!("k={SECRET} opc={SECRET}"), "imsi= is missing"),
        (format!("CLIENT_RANDOM {SECRET} {SECRET}"), "TLS key log"),
        (format!("\"IPv4\",\"{SECRET}\""), "eight columns"),
        (format!("{FIRST},{SECRET},{SECRET}"), "none of"),
        (format!("{FIRST} {SECRET} {SECRET}"), "none of"),
    ] {
        let run = check(
            format!("# A comment\n\n{line}\n"),
            &sample("ciphered-s1.pcap"),
        );
        assert_eq!((run.status, &run.stdout[..]), (2, ""), "{line}");
        assert!(
            run.stderr.contains("line 3: ") && run.stderr.contains(cause),
            "{}",
            run.stderr
        );
        assert!(!run.stderr.contains(&SECRET[..8]), "{}", run.stderr);
    }
}

#[test]
fn a_file_that_gives_no_key_is_pointed_out() {
    let capture = sample("ciphered-esp.pcap");
    let other_cipher = text("lab.esp_sa").replace("-CBC [", "-CTR [");
    for (keys, is_told) in [
        ("", true),
        (&other_cipher, true),
        (&text("lab.esp_sa"), false),
    ] {
        let said = check(keys, &capture).stderr;
        assert_eq!(said.contains("it adds no key"), is_told, "{said}");
    }
}
