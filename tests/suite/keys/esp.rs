use super::*;

const BOTH: [&str; 2] = ["Under AES", "Under 3DES"];
/// The one 401 that has CK and IK, which is for the second phone.
const BEHIND_THE_PCSCF: usize = 8;

fn phones_side() -> Vec<u8> {
    part("ciphered-esp.pcap", |number| number != BEHIND_THE_PCSCF)
}

#[test]
fn each_form_of_key_opens_both_ciphers() {
    for (file, source) in [
        ("lab.keys", "esp sim"),
        ("lab.esp_sa", "esp key-file"),
        ("lab.xfrm", "esp key-file"),
    ] {
        let run = check(sample(file), &phones_side());
        assert_eq!(
            (run.status, texts(&run)),
            (0, BOTH.map(String::from).into()),
            "{file}"
        );
        assert_eq!(sources(&run), [source]);
    }
}

#[test]
fn the_401_behind_the_pcscf_needs_no_file() {
    let run = check("", &sample("ciphered-esp.pcap"));
    assert_eq!(texts(&run), BOTH[1..]);
    assert_eq!(sources(&run), ["esp sip-401"]);
    let missing = &run.records("summary")[0]["undeciphered"][0];
    assert_eq!(
        missing["hosts"],
        serde_json::json!(["192.0.2.40", "198.51.100.1"])
    );
    assert_eq!(missing["reason"], "no-key");
}

#[test]
fn a_key_that_does_not_fit_the_check_value_is_called_wrong() {
    for keys in [
        spoil(&text("lab.keys"), FIRST),
        spoil(&text("lab.esp_sa"), "0x00001000"),
    ] {
        let run = check(keys, &phones_side());
        assert!(!texts(&run).contains(&BOTH[0].to_owned()));
        assert_eq!(obstacles(&run), ["wrong-key -"]);
    }
}

#[test]
fn a_row_without_an_authentication_key_is_enough() {
    let rows = text("lab.esp_sa");
    let unchecked = rows.lines().map(|row| {
        let start = row.split("\"HMAC").next().unwrap();
        format!("{start}\"ANY 96 bit authentication [no checking]\",\"\"\n")
    });
    assert_eq!(
        texts(&check(unchecked.collect::<String>(), &phones_side())),
        BOTH
    );
}
