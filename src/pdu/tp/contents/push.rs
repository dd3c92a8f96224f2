//! A connectionless WAP Push (WAP-230 8.2.4.1), and the WBXML documents in it.

use std::mem::replace;

use nom::Parser;
use nom::combinator::{consumed, cut, rest, verify};
use nom::multi::length_data;
use nom::sequence::terminated;

use super::tokens::{self, Vocabulary};
use super::wbxml::{self, Kind, Node};
use super::wsp::{Token, each_pair, token, uintvar};
use crate::pdu::combinator::{Parse, Parsed, expect, inspect, number, remainder};
use crate::pdu::field::{Field, Value, View, fields, nth_word};
use crate::pdu::observer::Shared;

const PUSH: u8 = 0x06;
const CONFIRMED_PUSH: u8 = 0x07;
const APPLICATION_ID: Token = Token::Short(0x2f);
const SECURITY_PARAMETER: Token = Token::Short(0x11);

const MMS: &str = "application/vnd.wap.mms-message";
pub(super) const SERVICE_INDICATION: &str = "application/vnd.wap.sic";
pub(super) const SERVICE_LOADING: &str = "application/vnd.wap.slc";
pub(super) const PROVISIONING: &str = "application/vnd.wap.connectivity-wbxml";

const fn text(path: &'static str, label: &'static str, clause: &'static str) -> Field {
    Field::string(path, label).clause(clause).personal()
}

fields! {
    LAYER = Field::object("wap", "WAP Push").clause("WAP-230 8.2.4.1").personal();
    TRANSACTION = Field::number("wap.tid", "Transaction").wireshark("wsp.TID").clause("WAP-230 8.2.1").personal();
    TYPE = Field::row("wap", "PDU type").personal()
        .meaning(|kind| nth_word(&["push", "confirmed push"], kind - i64::from(PUSH)));
    HEADERS = Field::row("wap", "Length of the headers").personal();
    CONTENT_TYPE = text("wap.content_type", "Content type", "WAP-230 8.4.2.24").wireshark("wsp.header.content_type");
    SECURITY = Field::number("wap.security", "Signed with").wireshark("wsp.parameter.sec").clause("WAP-183 4.3").personal()
        .meaning(|method| nth_word(&["the network's PIN", "the user's PIN", "both PINs", "a MAC in the user's PIN"], method));
    PARAMETER = Field::row("wap", "Parameter").personal();
    APPLICATION = text("wap.application", "Application", "WAP-230 8.4.2.54").wireshark("wsp.header.x_wap_application_id");
    HEADER = Field::row("wap", "Header").personal();
    DOCUMENT = Field::row("wap", "WBXML document").personal();
    ELEMENT = Field::row("wap", "Element").personal();
    CONTENT = Field::row("wap", "Text").personal();
    URL = text("wap.url", "The address that a Service Indication or Loading opens", "WAP-167, WAP-168").only(View::Keys);
    ACTION = text("wap.action", "What the phone is to do with it", "WAP-167, WAP-168").only(View::Keys);
    TEXT = text("wap.text", "The text of a Service Indication", "WAP-167").only(View::Keys);
    SETTINGS = Field::list("wap.settings", "What a provisioning document sets").only(View::Keys).clause("WAP-183 4").personal();
    SETTING = Field::object("wap.settings.[]", "One parameter").only(View::Keys).personal();
    GROUP = text("wap.settings.group", "The characteristics that hold it, such as PXLOGICAL/PORT", "WAP-183 4.5").only(View::Keys);
    NAME = text("wap.settings.name", "Its name", "WAP-183 4.6").only(View::Keys);
    VALUE = text("wap.settings.value", "Its value", "WAP-183 4.6").only(View::Keys);
    BODY = Field::hex("wap.body", "Body").clause("WAP-230 8.2.4.1").personal();
}

/// What follows the headers.
#[derive(Clone, Copy)]
pub(super) enum Body<'a> {
    Mms(&'a [u8]),
    /// A document that is part of the push's own fields.
    Shown,
    Other(&'a [u8]),
}

/// 8.2.1, 8.2.4.1
pub(super) fn push<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, Body<'a>> {
    let is_push = |kind: &u8| matches!(*kind, PUSH | CONFIRMED_PUSH);
    let length = inspect(uintvar, move |at, length| {
        to.field(&HEADERS, at, Value::Number(length as i64));
    });
    let headers = expect(&HEADERS, "is more than the data holds", length_data(length));
    (
        number(to, &TRANSACTION),
        expect(
            &TYPE,
            "is not that of a push",
            verify(number(to, &TYPE), is_push),
        ),
        headers.and_then(terminated(content_type(to), other_headers(to))),
    )
        .flat_map(move |(_, _, media)| body(to, media))
}

/// 8.4.2.24: a media type alone, or after a length and with parameters.
fn content_type<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, String> {
    let media = move || {
        consumed(token).map(move |(at, media)| {
            let name = media.name(tokens::media_type);
            to.text(&CONTENT_TYPE, at, || name.clone());
            name.to_ascii_lowercase()
        })
    };
    let mut is_signed = false;
    let parameters = each_pair(move |at, name, value| match (name, value) {
        (SECURITY_PARAMETER, Token::Short(method)) if !replace(&mut is_signed, true) => {
            to.field(&SECURITY, at, method.into());
        }
        _ => to.text(&PARAMETER, at, || format!("{name} = {value}")),
    });
    let general = token
        .map_opt(Token::counted)
        .and_then(terminated(media(), cut(parameters)));
    expect(&CONTENT_TYPE, "is not well formed", general.or(media()))
}

/// 8.4.2.6
fn other_headers<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, ()> {
    let mut has_application = false;
    let headers = each_pair(move |at, name, value| {
        if name == APPLICATION_ID && !replace(&mut has_application, true) {
            to.text(&APPLICATION, at, || value.name(tokens::application));
        } else {
            to.text(&HEADER, at, || format!("{name} = {value}"));
        }
    });
    expect(&HEADER, "is not well formed", headers)
}

fn body<'a>(to: impl Shared<'a>, media: String) -> impl Parse<'a, Body<'a>> {
    move |input| match media.as_str() {
        MMS => rest.map(Body::Mms).parse(input),
        SERVICE_INDICATION => document(to, &tokens::SERVICE_INDICATION, input),
        SERVICE_LOADING => document(to, &tokens::SERVICE_LOADING, input),
        PROVISIONING => document(to, &tokens::PROVISIONING, input),
        _ => remainder(to, &BODY).map(Body::Other).parse(input),
    }
}

/// Shows the nodes that can be read, and then gives the fault if there is one.
fn document<'a>(
    to: impl Shared<'a>,
    vocabulary: &Vocabulary,
    input: &'a [u8],
) -> Parsed<'a, Body<'a>> {
    let mut nodes = Vec::new();
    let end = wbxml::document(vocabulary, &DOCUMENT, &mut nodes, input);
    match to.view() {
        Some(View::Tree) => show_tree(to, &nodes),
        Some(View::Keys) => show_keys(to, &nodes),
        None => {}
    }
    end.map(|(unread, ())| (unread, Body::Shown))
}

fn show_tree<'a>(mut to: impl Shared<'a>, nodes: &[Node<'a>]) {
    let mut open = 0;
    for node in nodes {
        (node.depth..open).for_each(|_| to.close(&ELEMENT));
        open = node.depth;
        match &node.kind {
            Kind::Text(text) => to.text(&CONTENT, node.octets, || text.clone()),
            Kind::Element(name, attributes) => {
                let attributes = attributes
                    .iter()
                    .map(|(name, value)| format!(" {name}=\"{value}\""));
                let tag = name.clone() + &attributes.collect::<String>();
                to.open(&ELEMENT, node.octets, Value::String(tag));
                open += 1;
            }
        }
    }
    (0..open).for_each(|_| to.close(&ELEMENT));
}

fn show_keys<'a>(mut to: impl Shared<'a>, nodes: &[Node<'a>]) {
    let mut first = |field, of: for<'n> fn(&'n Node<'a>) -> Option<&'n str>| {
        if let Some((node, text)) = nodes.iter().find_map(|node| Some((node, of(node)?))) {
            to.text(field, node.octets, || text.to_owned());
        }
    };
    first(&URL, |node| node.attribute("href"));
    first(&ACTION, |node| node.attribute("action"));
    first(&TEXT, Node::text);
    let Some(first) = nodes.iter().find(|node| node.attribute("name").is_some()) else {
        return;
    };
    to.open(&SETTINGS, first.octets, Value::None);
    let mut groups = Vec::new();
    for node in nodes {
        groups.truncate(node.depth.saturating_sub(1));
        groups.extend(node.attribute("type"));
        if let Some(name) = node.attribute("name") {
            to.open(&SETTING, node.octets, Value::None);
            to.text(&GROUP, node.octets, || groups.join("/"));
            to.text(&NAME, node.octets, || name.to_owned());
            if let Some(value) = node.attribute("value") {
                to.text(&VALUE, node.octets, || value.to_owned());
            }
            to.close(&SETTING);
        }
    }
    to.close(&SETTINGS);
}
