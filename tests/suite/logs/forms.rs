//! One dialogue, as each kind of program logs it.

use super::{DELIVER, SUBMIT, verdict};
use crate::support::{check, smstrace_with};

/// What is written to the modem (`true`) or read from it, with or without echo.
fn traffic(is_pdu_mode: bool, echo: bool) -> Vec<(bool, String)> {
    let (mode, send, body, header, data) = match is_pdu_mode {
        true => (0, "15", SUBMIT, ",21", DELIVER),
        false => {
            let header = "\"+447700900456\",\"\",\"25/01/02,03:04:05+00\"";
            (1, "\"+447700900456\"", "Hi", header, "Hi")
        }
    };
    let (send, body) = (format!("AT+CMGS={send}\r"), format!("{body}\x1a"));
    let exchanges = [
        ("AT+CPIN?\r", "\r\n+CPIN: READY\r\n\r\nOK\r\n"),
        ("AT^UNKNOWN=?\r", "\r\nERROR\r\n"),
        (&format!("AT+CMGF={mode}\r"), "\r\nOK\r\n"),
        (&send, "\r\n> "),
        (&body, "\r\n+CMGS: 41\r\n\r\nOK\r\n"),
        ("", &format!("\r\n+CMT: {header}\r\n{data}\r\n")),
        (&send, "\r\n> "),
        (&body, "\r\n+CMS ERROR: 38\r\n"),
    ];
    let turns = exchanges.into_iter().flat_map(|(written, read)| {
        let echoed = if echo { written } else { "" };
        [
            (true, written.to_owned()),
            (false, format!("{echoed}{read}")),
        ]
    });
    turns.filter(|(_, text)| !text.is_empty()).collect()
}

fn spelt(text: &str, [cr, lf, ctrl_z]: [&str; 3]) -> String {
    text.replace('\r', cr)
        .replace('\n', lf)
        .replace('\x1a', ctrl_z)
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\r', '\n']).filter(|line| !line.is_empty())
}

/// A read may end anywhere.
fn reads(text: &str, size: usize) -> impl Iterator<Item = &str> {
    text.as_bytes()
        .chunks(size)
        .map(|chunk| str::from_utf8(chunk).unwrap())
}

type Form = fn(second: usize, is_written: bool, text: &str) -> String;

const FORMS: [(&str, Form); 11] = [
    ("arrows and quotes", |second, is_written, text| {
        let arrow = if is_written { "-->" } else { "<--" };
        let size = if is_written { 999 } else { 13 };
        let line = |read| {
            let read = spelt(read, ["<CR>", "<LF>", "\\26"]);
            format!(
                "mm[7]: <debug> [17000000{second:02}.250000] [modem0/ttyUSB2/at] {arrow} '{read}'\n"
            )
        };
        reads(text, size).map(line).collect::<String>()
            + "mm[7]: <debug> [1700000000.1] device open count is 2\n"
    }),
    ("escapes", |_, is_written, text| {
        let line = |read| {
            let read = spelt(read, ["\\r", "\\n", "<CtrlZ>"]);
            format!(
                "phoned[9]: Aux: {} {read}\n",
                if is_written { '>' } else { '<' }
            )
        };
        reads(text, 32).map(line).collect::<String>() + "phoned[9]: src/sms.c:tx_next() \n"
    }),
    ("one line each", |second, is_written, text| {
        let mark = if is_written { '>' } else { '<' };
        let start = format!("01-02 03:04:{second:02}.100  51  52 D");
        let line = |line: &str| {
            format!(
                "{start} ATC     : AT{mark} {}\n",
                line.replace('\x1a', "^Z")
            )
        };
        lines(text).map(line).collect::<String>() + &format!("{start} RILC    : request done\n")
    }),
    ("joined with spaces", |second, is_written, text| {
        let start = format!("2025-01-02 03:04:{second:02},7, GSM1:");
        let text = lines(text).collect::<Vec<_>>().join(" ");
        format!(
            "{start} {} {text}\n{start} Waiting for the answer. (5)\n",
            if is_written { "->" } else { "<-" }
        )
    }),
    ("raw in brackets", |second, is_written, text| {
        let start = format!("[Jan  2 03:04:{second:02}] DEBUG[88]:");
        let function = if is_written {
            "queue.c:19 write"
        } else {
            "read.c:9 read"
        };
        format!(
            "{start} {function}: [dongle0] [{text}]\n\
             {start} queue.c:22 remove: [dongle0] remove command 'AT+CMGS' expected response '> ' real 'OK'\n"
        )
    }),
    ("cells", |second, is_written, text| {
        let start = format!("Thu 2025/01/02 03:04:{second:02} smsd[5]:");
        let cell = |c: char| format!("{:02X}{}", c as u8, if c.is_control() { ' ' } else { c });
        let row = |row: &str| {
            let cells = row.chars().map(cell).collect::<Vec<_>>().join("|");
            format!("{start} {cells:63} {}\n", spelt(row, ["."; 3]))
        };
        let remark = |(line, index)| format!("{start} {index} \"{line}\"\n");
        let remarks: String = lines(text)
            .zip(1..)
            .map(remark)
            .filter(|_| !is_written)
            .collect();
        let way = if is_written { "SENDING" } else { "RECEIVED" };
        format!("{remarks}{start} {way} frame length {}\n", text.len())
            + &reads(text, 16).map(row).collect::<String>()
    }),
    ("dumps with offsets", |_, is_written, text| {
        let row = |(row, index): (&str, usize)| {
            let octets: Vec<_> = row.bytes().map(|octet| format!("{octet:02x}")).collect();
            format!(
                "{:04x}  {:48} {}\n",
                index * 16,
                octets.join(" "),
                spelt(row, ["."; 3])
            )
        };
        let rows: String = reads(text, 16).zip(0..).map(row).collect();
        format!(
            "{} data\n{rows}",
            if is_written { "Written" } else { "Read" }
        )
    }),
    ("lists of lines", |_, is_written, text| match is_written {
        true => format!("DEBUG: write: {}\n", text.trim_end_matches('\r')),
        false => format!(
            "DEBUG: response: ['{}']\n",
            lines(text).collect::<Vec<_>>().join("', '")
        ),
    }),
    ("byte strings", |_, is_written, text| {
        let text = spelt(text, ["\\r", "\\n", "\\x1a"]);
        format!("{} b'{text}'\n", if is_written { "TX" } else { "RX" })
    }),
    ("long arrows", |second, is_written, text| {
        let arrow = if is_written { "--->" } else { "<---" };
        lines(text)
            .map(|line| format!("03:04:{second:02}.001 -> \t{arrow} {line}\n"))
            .collect()
    }),
    ("labels", |_, is_written, text| {
        let label = if is_written { "Sent:" } else { "Received:" };
        lines(text)
            .map(|line| format!("{label} {}\n", line.replace('\x1a', "<Ctrl-Z>")))
            .collect()
    }),
];

fn logs() -> Vec<(String, String)> {
    let mut logs = Vec::new();
    for is_pdu_mode in [true, false] {
        for ((name, form), echo) in FORMS
            .into_iter()
            .flat_map(|form| [(form, false), (form, true)])
        {
            let turns = traffic(is_pdu_mode, echo).into_iter().enumerate();
            let log = turns.map(|(second, (is_written, text))| form(second, is_written, &text));
            logs.push((
                format!("{name}, PDU mode {is_pdu_mode}, echo {echo}"),
                log.collect(),
            ));
        }
        // A terminal shows only what it reads.
        let read = traffic(is_pdu_mode, true)
            .into_iter()
            .filter(|turn| !turn.0);
        let raw: String = read.map(|turn| turn.1).collect();
        let copied = raw.replace(['\r', '\x1a'], "");
        let each = |start: &str| {
            copied
                .lines()
                .map(|line| format!("{start}{line}\n"))
                .collect()
        };
        logs.extend([
            ("quoted in a mail".to_owned(), each("> ")),
            ("a serial monitor".to_owned(), each("03:04:05.678 -> ")),
            ("with noise".to_owned(), format!("\0\x01\x7fboot\n{raw}")),
            ("raw".to_owned(), raw.clone()),
            ("copied".to_owned(), copied.clone()),
        ]);
    }
    logs
}

#[test]
fn every_form_gives_the_same_verdict_and_the_same_messages() {
    let mut wrong = Vec::new();
    for (name, log) in logs() {
        let verdict = verdict(&log);
        let texts = smstrace_with(&["decode", "-e", "tp.text"], &log).stdout;
        if verdict != "mo acked Hi; mt acked Hi; mo rejected Hi; at-send-refused"
            || texts != "Hi\nHi\nHi\n"
        {
            wrong.push(format!("{name}: {verdict}, {texts:?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn frames_are_lines_as_grep_counts_them() {
    let log = format!("AT+CMGS=15\r\r\n> {SUBMIT}\x1a\r\n+CMGS: 1\r\n\r\nOK\r\n");
    let transfers = check(log).records("transfer");
    assert_eq!(transfers[0]["frames"], serde_json::json!([1, 2, 3]));
}

#[test]
fn two_modems_in_one_log_stay_apart() {
    let log = format!(
        "GSM1: -> AT+CMGS=15\nGSM2: -> AT+CMGS=15\nGSM1: <- >\nGSM2: <- >\nGSM2: -> {SUBMIT}\n\
         GSM1: -> {SUBMIT}\nGSM2: <- +CMGS: 3 OK\nGSM1: <- +CMS ERROR: 42\n"
    );
    assert_eq!(verdict(log), "mo acked Hi; mo rejected Hi; at-send-refused");
}

#[test]
fn a_stack_log_is_read_from_either_side() {
    let data =
        "09 01 1b 00 05 00 07 91 44 77 00 09 00 10 0f 01 00 0c 91 44 77 00 09 40 65 00 00 02 c8 34";
    for [up, down] in [["TX", "RX"], ["rx", "tx"], ["UL", "DL"]] {
        let log = format!(
            "started\n10:00:00.0 sms {up} len=30: {}\n  {}\n10:00:00.2 sms {down}: 8904\n\
             10:00:01.0 sms {down}: 89 01 02 03 05\n10:00:01.2 sms {up}: 0x09 0x04\n",
            &data[..47],
            &data[48..]
        );
        assert_eq!(verdict(log), "mo acked Hi", "{up}");
    }
}

#[test]
fn json_and_prose_are_refused_for_what_they_are() {
    for (text, cause) in [
        ("[\n  {\"a\": \"AT+CMGS=15\"}\n]\n", "this is JSON"),
        ("Dear all,\nOK\n", "no AT commands"),
    ] {
        let run = check(text);
        assert!(
            run.status == 2 && run.stderr.contains(cause),
            "{}",
            run.stderr
        );
    }
}
