use smstrace::Direction;
use smstrace::decode::{Decoder, Layer, Value};
use smstrace::pdu::tp::Container;

#[test]
fn all_problems_come_with_what_was_read() {
    // A CP-DATA with the reserved TI, whose TP-UDL promises one character more than there is.
    let octets =
        hex::decode("79011e00050007915155550501f01201070c91447700091032000006c8329bfd06").unwrap();
    let pdu = Decoder::new().octets(&octets).unwrap();
    assert_eq!((pdu.layer, pdu.direction), (Layer::Cp, Some(Direction::Up)));
    let rules: Vec<_> = pdu.problems.iter().map(|it| it.rule.name()).collect();
    assert_eq!(rules, ["cp-reserved-ti", "tp-malformed"]);
    assert!(pdu.has_error());
    let reference = pdu.fields.iter().find(|it| it.name == "tp.mr").unwrap();
    assert_eq!(
        (reference.offset, &reference.value),
        (16, &Value::Number(7))
    );
}

#[test]
fn a_paste_gives_its_pdus() {
    let pdus = Decoder::new().text("AT+CMGS=18\r\n> 0001070C91447700091032000005C8329BFD06\r\nOK");
    let texts: Vec<_> = pdus.iter().map(|pdu| pdu.value("tp.text")).collect();
    assert_eq!(texts, [Some(&Value::Text("Hello".into()))]);
}

#[test]
fn a_bare_report_needs_its_container() {
    assert_eq!(Decoder::new().octets(&[0xff; 9]), None);
    let decoder = Decoder::new()
        .within(Container::RpError)
        .direction(Direction::Up);
    let report = decoder.octets(&[0x00, 0xd3, 0x00]).unwrap();
    assert_eq!(report.value("tp.fcs"), Some(&Value::Number(0xd3)));
}
