use smstrace::Direction;
use smstrace::compose::{self, Content, ErrorKind, Number, Submission};
use smstrace::pdu::tp::{Alphabet, Body, Container, Tpdu, Validity};

fn number() -> Number {
    "+447700900123".parse().unwrap()
}

#[test]
fn every_part_has_the_validity_and_asks_for_a_report() {
    let submission = Submission::to(&number())
        .reference(255)
        .validity(Validity::Relative(167))
        .status_report(true);
    let parts = submission.build(&Content::text(&"a".repeat(161))).unwrap();
    let flags = |octets: &Vec<u8>| match Tpdu::parse(octets, Direction::Up, Container::RpData) {
        Ok(Tpdu {
            body: Body::Submit(submit),
            ..
        }) => (submit.reference, submit.validity, submit.status_report),
        other => panic!("{other:?}"),
    };
    let day = Some(Validity::Relative(167));
    assert_eq!(
        parts.iter().map(flags).collect::<Vec<_>>(),
        [(255, day, true), (0, day, true)]
    );
}

#[test]
fn an_error_says_which_kind_it_is() {
    let kind = |content: &Content<'_>| compose::submit(&number(), 0, content).unwrap_err().kind();
    let mut cyrillic = Content::text("Привет");
    cyrillic.alphabet = Some(Alphabet::Gsm7);
    assert_eq!(kind(&cyrillic), ErrorKind::Alphabet);
    assert_eq!(kind(&Content::data(&[0; 40_000])), ErrorKind::TooLong);
    let mut classed = Content::text("Hello");
    classed.class = Some(4);
    assert_eq!(kind(&classed), ErrorKind::Value);
    let number = "+44x".parse::<Number>();
    assert_eq!(number.unwrap_err().kind(), ErrorKind::Address);
}
