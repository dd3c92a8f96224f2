use super::*;
use crate::event::{ConversationId, Event, PathId};

/// Writes what it is shown back as a script.
struct Echo {
    writer: ScriptWriter<Vec<u8>>,
    now: Time,
    seen: Vec<(u64, ConversationId)>,
}

impl Sink for Echo {
    fn frame(&mut self, _number: u64, time: Time) {
        self.now = time;
    }

    fn event(&mut self, event: &Event<'_>) {
        self.seen.push((event.frame, event.conversation.id));
        self.writer.event(event).unwrap();
    }

    fn gap(&mut self, _path: PathId) {
        self.writer.gap(self.now).unwrap();
    }
}

fn play(script: impl AsRef<[u8]>) -> Result<Echo, ScriptError> {
    let mut echo = Echo {
        writer: ScriptWriter::new(Vec::new()),
        now: Time(0),
        seen: Vec::new(),
    };
    read(script.as_ref(), &mut echo).map(|()| echo)
}

fn echoed(script: impl AsRef<[u8]>) -> String {
    String::from_utf8(play(script).unwrap().writer.into_inner()).unwrap()
}

fn conversations(script: &str) -> Vec<u64> {
    play(script)
        .unwrap()
        .seen
        .iter()
        .map(|(_, id)| id.0)
        .collect()
}

#[test]
fn every_kind_of_line_is_written_as_it_was_read() {
    let script = "\
0.000   service-request imsi=001010000000001 domain=cs
0.250   up   0904 sapi=0 imsi=001010000000001 msisdn=447700900001 domain=cs
0.250   handover imsi=001010000000001 msisdn=447700900001 domain=cs
1.000001 gap
2.000   down rp 0305
2.100   not-delivered
2.200   up   rp - connection=3
3.000   down release
";
    assert_eq!(echoed(script), script);
}

#[test]
fn a_script_reads_the_same_however_it_was_saved() {
    let clean = "# café\n0.5 up 0904 imsi=00101\n\n1.5 down rp 0305\n";
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    };
    let with_mark = format!("\u{feff}{clean}");
    let variants = [
        with_mark.clone().into_bytes(),
        utf16(&with_mark.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&with_mark, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        clean
            .replace(' ', "\u{a0}")
            .chars()
            .map(|c| c as u8)
            .collect(),
        clean.replace(' ', "\u{a0}").into(),
        clean.replace('\n', "\r").into(),
        clean.replace(' ', " \t").into(),
        clean.to_uppercase().trim_end().into(),
        clean.replace('.', ",").into(),
        clean.replace("up", "\x1b[32mup\x1b[0m").into(),
        clean.replace('=', " = ").into(),
        clean.replace("0904", "09 04").into(),
        clean.replace("0904", "{0x9, 0x04}").into(),
        clean.replace("0904", "cp \\x09\\x04").into(),
        clean.replace("0904", "“09:04”").into(),
        clean.replace("1.5", "+1s").into(),
        clean
            .replace("0.5", "23:59:59.5")
            .replace("1.5", "00:00:00.5")
            .into(),
    ];
    for variant in variants {
        let shown = String::from_utf8_lossy(&variant);
        assert_eq!(echoed(&variant), echoed(clean), "{shown}");
        let frames: Vec<u64> = play(&variant)
            .unwrap()
            .seen
            .iter()
            .map(|seen| seen.0)
            .collect();
        assert_eq!(frames, [2, 4], "{shown}");
    }
}

#[test]
fn a_bad_line_is_refused_with_its_number_and_the_cure() {
    for (line, expected) in [
        ("relese", "unknown word `relese`: did you mean release?"),
        ("uplink 0904", "did you mean up?"),
        ("up pr 0904", "did you mean rp?"),
        ("up 0904 imis=1", "unknown key `imis`: did you mean imsi?"),
        ("up 0904 domain=lte", "domain must be cs or ps"),
        ("up 090", "odd number of hex digits"),
        ("up 09O4", "not hex, because of 'O'"),
        ("up", "the message is missing"),
        ("0904", "a message needs up or down"),
        ("1,500 up 0904", "write 1.500 or 1500"),
        ("0.5 up 0904", "0.5 s earlier"),
        ("up 0904 call-id=a", "belongs on an rp or sip-status line"),
        ("sip-status 200 call-id=a", "no rp line before it"),
        ("sip-status 100 call-id=a", "final status"),
        ("msc>hss map 00", "did you mean hlr?"),
        ("release \u{202e}x", "`\\u{202e}x`"),
        (&"0".repeat(MAX_LINE + 1), "longer than"),
    ] {
        let refusal = play(format!("1 down 8904\n{line}\n"))
            .err()
            .expect(line)
            .to_string();
        assert!(
            refusal.starts_with("line 2: ") && refusal.contains(expected),
            "{refusal}"
        );
    }
}

#[test]
fn subscriber_domain_and_layer_each_make_a_conversation() {
    let script = "up 0904 domain=cs\nup 0904 domain=ps\nup 0904 imsi=1\nup rp 0205 call-id=a\n\
                  up 0904 domain=cs\nup 0904\nsip-status 200 call-id=a\nrelease domain=cs imsi=1\nup 0904 imsi=1";
    assert_eq!(conversations(script), [1, 2, 3, 4, 1, 1, 4, 3, 5]);
}

#[test]
fn a_release_that_names_nobody_ends_the_conversation_before_it() {
    assert_eq!(
        conversations("up 0904 imsi=1\nup 0904 imsi=2\nrelease"),
        [1, 2, 2]
    );
    assert_eq!(conversations("up 0904\nup 0904 imsi=2\nrelease"), [1, 2, 1]);
}
