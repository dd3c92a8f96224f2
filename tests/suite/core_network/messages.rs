//! TCAP and MAP as hex.

pub const IMSI: &str = "00010100000000f1";
pub const OTHER_IMSI: &str = "00010100000000f2";
pub const MSISDN: &str = "91447700091032";
pub const CENTRE: &str = "91447700090000";
pub const MSC: &str = "91447700090010";
pub const SGSN: &str = "91447700090020";
pub const SUBMIT: &str = "01070c91447700091042000002c834";
pub const DELIVER: &str = "040c9144770009104200006210519003000002c834";
pub const NEXT_DELIVER: &str = "040c9144770009104200006210519003100003c2fc19";
pub const MORE: &str = "0500";

/// The family and the version of an application context. Version 1 has no dialogue portion.
pub type Context = (u8, u8);
pub const GATEWAY: Context = (20, 3);
pub const MO: Context = (21, 3);
pub const MT: Context = (25, 3);
pub const NONE: Context = (0, 1);

pub fn tlv(tag: u8, parts: &[&str]) -> String {
    let contents = parts.concat();
    match contents.len() / 2 {
        length @ ..128 => format!("{tag:02x}{length:02x}{contents}"),
        length @ ..256 => format!("{tag:02x}81{length:02x}{contents}"),
        length => format!("{tag:02x}82{length:04x}{contents}"),
    }
}

fn dialogue(tag: u8, (family, version): Context, rest: &str) -> String {
    let name = format!("a10906070400000100{family:02x}{version:02x}");
    let external = tlv(
        0x28,
        &[
            "060700118605010101",
            &tlv(0xa0, &[&tlv(tag, &[&name, rest])]),
        ],
    );
    if version == 1 {
        String::new()
    } else {
        tlv(0x6b, &[&external])
    }
}

fn message(tag: u8, ids: &str, dialogue: &str, components: &[&str]) -> String {
    let components = if components.is_empty() {
        String::new()
    } else {
        tlv(0x6c, components)
    };
    tlv(tag, &[ids, dialogue, &components])
}

const ACCEPTED: &str = "a203020100a305a103020100";

pub fn begin(id: u8, context: Context, components: &[&str]) -> String {
    message(
        0x62,
        &format!("4801{id:02x}"),
        &dialogue(0x60, context, ""),
        components,
    )
}

pub fn go_on(own: u8, peer: u8, context: Context, components: &[&str]) -> String {
    let ids = format!("4801{own:02x}4901{peer:02x}");
    message(0x65, &ids, &dialogue(0x61, context, ACCEPTED), components)
}

pub fn end(id: u8, context: Context, components: &[&str]) -> String {
    message(
        0x64,
        &format!("4901{id:02x}"),
        &dialogue(0x61, context, ACCEPTED),
        components,
    )
}

pub fn refuse(id: u8, context: Context) -> String {
    message(
        0x67,
        &format!("4901{id:02x}"),
        &dialogue(0x61, context, "a203020101a305a103020102"),
        &[],
    )
}

pub fn invoke(id: u8, operation: u8, fields: &[&str]) -> String {
    tlv(
        0xa1,
        &[
            &format!("0201{id:02x}0201{operation:02x}"),
            &tlv(0x30, fields),
        ],
    )
}

pub fn result(id: u8) -> String {
    format!("a2030201{id:02x}")
}

pub fn error(id: u8, code: u8, parameter: &str) -> String {
    tlv(0xa3, &[&format!("0201{id:02x}0201{code:02x}"), parameter])
}

pub fn absent(diagnostic: u8) -> String {
    error(1, 6, &format!("30030201{diagnostic:02x}"))
}

pub fn memory_full() -> String {
    error(1, 32, "30030a0100")
}

pub fn mo(extra: &str) -> String {
    invoke(
        1,
        46,
        &[
            &tlv(0x84, &[CENTRE]),
            &tlv(0x82, &[MSISDN]),
            &tlv(4, &[SUBMIT]),
            extra,
        ],
    )
}

pub fn mo_v3() -> String {
    mo(&tlv(4, &[IMSI]))
}

pub fn mt(operation: u8, imsi: &str, extra: &str) -> String {
    invoke(
        1,
        operation,
        &[
            &tlv(0x80, &[imsi]),
            &tlv(0x84, &[CENTRE]),
            &tlv(4, &[DELIVER]),
            extra,
        ],
    )
}

pub fn next_mt(id: u8) -> String {
    invoke(id, 44, &["85008500", &tlv(4, &[NEXT_DELIVER])])
}

pub fn query(extra: &str) -> String {
    invoke(
        1,
        45,
        &[
            &tlv(0x80, &[MSISDN]),
            "8101ff",
            &tlv(0x82, &[CENTRE]),
            extra,
        ],
    )
}

pub fn route(imsi: &str, extra: &str) -> String {
    let parameter = tlv(
        0x30,
        &[&tlv(4, &[imsi]), &tlv(0xa0, &[&tlv(0x81, &[MSC]), extra])],
    );
    tlv(0xa2, &["020101", &tlv(0x30, &["02012d", &parameter])])
}

pub fn also_sgsn() -> String {
    tlv(0xa6, &[&tlv(0x81, &[SGSN])])
}

pub fn inform(flags: u8, extra: &str) -> String {
    invoke(2, 63, &[&format!("030202{flags:02x}"), extra])
}

pub fn report(outcome: u8, extra: &str) -> String {
    invoke(
        1,
        47,
        &[
            &tlv(4, &[MSISDN]),
            &tlv(4, &[CENTRE]),
            &format!("0a01{outcome:02x}"),
            extra,
        ],
    )
}

pub fn ready(reason: u8) -> String {
    invoke(1, 66, &[&tlv(0x80, &[IMSI]), &format!("0a01{reason:02x}")])
}

pub fn alert(operation: u8, centre: &str, extra: &str) -> String {
    invoke(
        1,
        operation,
        &[&tlv(4, &[MSISDN]), &tlv(4, &[centre]), extra],
    )
}

pub fn line(time: f64, nodes: &str, message: String) -> String {
    format!("{time} {nodes} map {message}")
}

/// A TC-BEGIN at `time` and a TC-END 0.1 s later, as two lines.
pub fn ask(time: f64, nodes: &str, context: Context, request: &str, answer: &[&str]) -> String {
    let (from, to) = nodes.split_once('>').unwrap();
    let opening = line(time, nodes, begin(1, context, &[request]));
    format!(
        "{opening}\n{}",
        line(time + 0.1, &format!("{to}>{from}"), end(1, context, answer))
    )
}

pub fn silence() -> String {
    "2000 end".to_owned()
}
