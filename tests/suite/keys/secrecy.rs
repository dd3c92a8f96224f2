//! What leaves the program.

use super::*;

const CASES: [(&str, &str); 5] = [
    ("ciphered-s1.pcap", "lab.keys"),
    ("ciphered-s1-s6a.pcap", "lab.keys"),
    ("ciphered-n2-nausf.pcap", "lab.keys"),
    ("ciphered-esp.pcap", "lab.xfrm"),
    ("ciphered-tls.pcap", "lab.keylog"),
];

/// The starts of the keys in the files, and of the session keys in the captures.
fn secrets() -> Vec<String> {
    let files = ["lab.keys", "lab.xfrm", "lab.keylog"].map(text).concat();
    let in_files = files
        .split(|c: char| !c.is_ascii_hexdigit())
        .filter(|word| word.len() >= 32);
    let kasme = [
        "eaad2886c286bd23",
        "b1c5654251945c94",
        "af976942af1ac6a3",
        "fb98938ec1535f0d",
    ];
    let kamf = ["8539c5bbe47ef4c4", "5142ad2e6b534d7a", "040ac1133c43606c"];
    let nausf = String::from_utf8_lossy(&sample("ciphered-n2-nausf.pcap")).into_owned();
    let kseaf = nausf.split("\"kseaf\":\"").skip(1);
    (in_files.chain(kasme).chain(kamf).chain(kseaf))
        .map(|key| key[..16].to_owned())
        .collect()
}

#[test]
fn no_key_reaches_any_output() {
    let secrets = secrets();
    let commands: [&[&str]; 9] = [
        &["check"],
        &["check", "--json"],
        &["check", "--html", "-"],
        &["check", "--junit", "-"],
        &["list", "--csv"],
        &["list", "--script"],
        &["flow"],
        &["decode", "-x"],
        &["decode", "--json"],
    ];
    for (capture, keys) in CASES {
        for command in commands {
            let run = with_keys(command, sample(keys), &sample(capture));
            assert!(
                run.status == 0 && !run.stdout.is_empty(),
                "{command:?} {capture}: {}",
                run.stderr
            );
            let said = (run.stdout + &run.stderr)
                .to_lowercase()
                .replace([' ', ':'], "");
            for secret in &secrets {
                assert!(
                    !said.contains(secret),
                    "{command:?} on {capture} shows {secret}"
                );
            }
        }
    }
}

#[test]
fn an_extract_keeps_the_frames_that_its_deciphering_needs() {
    let given = CASES.map(|(capture, keys)| (sample(capture), sample(keys)));
    let in_trace = [CASES[1].0, CASES[2].0, CASES[3].0].map(sample);
    for (capture, keys) in given.into_iter().chain(in_trace.map(|it| (it, vec![]))) {
        let described = |run: Run| columns(&run.records("transfer"), &["imsi", "outcome", "text"]);
        let all = described(check(&keys, &capture));
        for (id, transfer) in (1..).zip(all).take(3) {
            let command = ["extract", "--transfer", &id.to_string(), "-o", "-"];
            let extract = with_keys(&command, &keys, &capture);
            assert!(
                described(check(&keys, &extract.octets)).contains(&transfer),
                "{transfer}: {}",
                extract.stderr
            );
            let holds = |file: &[u8], secret: &str| {
                hex::encode(file).contains(secret) || String::from_utf8_lossy(file).contains(secret)
            };
            for secret in secrets() {
                assert!(!holds(&extract.octets, &secret) || holds(&capture, &secret));
            }
        }
    }
}

#[test]
fn an_extract_leaves_out_the_secrets_of_a_pcapng() {
    let command = ["extract", "--transfer", "3", "-o", "-"];
    let extract = with_keys(&command, "", &tls::with_secrets_inside());
    assert!(!extract.stdout.contains("CLIENT_RANDOM"));
    let run = check(sample("lab.keylog"), &extract.octets);
    assert_eq!(texts(&run), ["TLSv1.2 AES128-GCM-SHA256"]);
}
