//! Cell broadcast pages, and user data with no TPDU.

use serde_json::json;

use super::{assert_includes, decode, decode_all, encode};
use crate::support::{smstrace, tshark};

/// The packed septets of an SMS-SUBMIT with this text.
fn packed(text: &str) -> String {
    encode(&format!("submit --to 1234 --text '{text}'"))[18..].to_owned()
}

fn page(header: &str, text: &str) -> String {
    format!("{header}{}", &packed(&format!("{text:\r<93}"))[..164])
}

fn ucs2_page(header: &str, text: &str) -> String {
    let units = text.encode_utf16().chain([13; 41]);
    let all = header.to_owned() + &units.map(|unit| format!("{unit:04x}")).collect::<String>();
    all[..176].to_owned()
}

#[test]
fn a_page_is_read_in_each_coding() {
    let english = decode("--layer cbs", &page("c123111b0111", "Look out"));
    let cbs = json!({ "serial": 0xc123, "scope": 3, "code": 18, "update": 3, "id": 4379, "page": 1,
        "pages": 1, "id_name": "child abduction (Amber) alert", "language": "en", "text": "Look out" });
    assert_includes(
        &english,
        &json!({ "layer": "cbs", "cbs": cbs, "problems": [] }),
    );
    for (hex, language, text) in [
        (page("000100321000", "fr\rBonjour"), json!("fr"), "Bonjour"),
        (
            ucs2_page(&format!("000100321111{}", packed("el")), "Γεια"),
            json!("el"),
            "Γεια",
        ),
        (ucs2_page("000100324811", "你好"), json!(null), "你好"),
    ] {
        let cbs = json!({ "language": language, "text": text, "page": 1, "pages": 1 });
        assert_includes(&decode("--layer cbs", &hex)["cbs"], &cbs);
    }
}

#[test]
fn pages_are_joined_whether_they_come_apart_or_together() {
    let pages = [page("400011120122", "two"), page("400011120112", "one ")];
    assert_eq!(
        decode_all("--layer cbs", &pages.join("\n"))[1]["joined"]["text"],
        "one two"
    );
    let umts = format!("01111240000102{}52{}52", page("", "one "), page("", "two"));
    assert_includes(
        &decode("--layer cbs", &umts)["cbs"],
        &json!({ "id": 4370, "text": "one two" }),
    );
}

#[test]
fn a_primary_notification_names_its_warning_and_a_cut_header_is_an_error() {
    let primary = decode("--layer cbs", &format!("300011010380{}", "00".repeat(50)));
    let cbs = json!({ "warning_name": "tsunami", "alert": 1, "popup": 1, "text": null });
    assert_includes(&primary["cbs"], &cbs);
    assert_eq!(
        smstrace(&["decode", "--layer", "cbs", "30001112"]).status,
        1
    );
}

#[test]
fn user_data_is_read_alone() {
    let text =
        |layer: &str, hex: &str| decode(&format!("--layer {layer}"), hex)["tp"]["text"].clone();
    assert_eq!(text("ucs2", "0414043004210020d83dde00"), "ДаС 😀");
    assert_eq!(text("gsm7", &packed("Balance: 5€")), "Balance: 5€");
    assert_eq!(text("gsm7", &packed("*100*1#\r")), "*100*1#");
    assert_eq!(text("gsm7", &packed("*100*1#")), "*100*1#");
    let parts = decode_all("--layer ucs2", "0500032a02010414\n0500032a02020430");
    assert_eq!(parts[1]["joined"]["text"], "Да");
}

#[test]
#[ignore = "needs tshark"]
fn tshark_agrees_on_cell_broadcast() {
    let pages = [
        page("c123111b0111", "Look out"),
        page("400511000f11", "A drill: £5 {x}"),
        ucs2_page("80f000324811", "Γεια σας"),
    ];
    // A pcap file of the first link type that is free for users.
    let mut file = hex::decode("d4c3b2a1020004000000000000000000ffff000093000000").unwrap();
    for page in &pages {
        file.extend(hex::decode(format!("00000000000000005800000058000000{page}")).unwrap());
    }
    let folder = tempfile::tempdir().unwrap();
    let capture = folder.path().join("pages.pcap");
    std::fs::write(&capture, file).unwrap();
    let names = [
        "geographic_scope",
        "message_code",
        "update_number",
        "message-identifier",
        "current_page",
        "total_pages",
        "page_content",
    ];
    let fields = names.map(|name| format!("-egsm_cbs.{name}"));
    let fields = fields.each_ref().map(String::as_str);
    let link = r#"uat:user_dlts:"User 0 (DLT=147)","gsm_cbs","0","","0","""#;
    let theirs = tshark(
        &capture,
        &[&["-o", link, "-T", "fields"], &fields[..]].concat(),
    );
    let pages = pages.each_ref().map(String::as_str);
    let ours = smstrace(&[&["decode", "--layer", "cbs"], &fields[..], &pages[..]].concat()).ok();
    assert_eq!(ours, theirs.replace("\\r", ""));
}
