//! The EMS elements of a header, in words (TS 23.040 9.2.3.24.10).

const STYLES: [&str; 4] = ["bold", "italic", "underlined", "struck through"];
const COLOURS: [&str; 16] = [
    "black",
    "dark grey",
    "dark red",
    "dark yellow",
    "dark green",
    "dark cyan",
    "dark blue",
    "dark magenta",
    "grey",
    "white",
    "bright red",
    "bright yellow",
    "bright green",
    "bright cyan",
    "bright blue",
    "bright magenta",
];
const SOUNDS: [&str; 10] = [
    "chimes high",
    "chimes low",
    "ding",
    "ta-da",
    "notify",
    "drum",
    "claps",
    "fanfare",
    "chord high",
    "chord low",
];
const ANIMATIONS: [&str; 15] = [
    "ironic",
    "glad",
    "sceptical",
    "sad",
    "wow",
    "crying",
    "winking",
    "laughing",
    "indifferent",
    "in love",
    "confused",
    "tongue out",
    "angry",
    "wearing glasses",
    "devil",
];

/// `None` for another element, and for one that is too short.
pub(crate) fn words(iei: u8, data: &[u8]) -> Option<String> {
    let (&position, rest) = data.split_first()?;
    let named = |names: &[&str], code: u8| {
        let name = names.get(usize::from(code));
        name.map_or_else(|| format!("number {code}"), |name| format!("\"{name}\""))
    };
    let object = match (iei, rest) {
        (0x0a, &[length, mode, ref colours @ ..]) => {
            return Some(formatting(position, length, mode, colours.first().copied()));
        }
        (0x0b, &[code]) => format!("the sound {}", named(&SOUNDS, code)),
        (0x0c, _) => "an iMelody".to_owned(),
        (0x0d, &[code]) => format!("the animation {}", named(&ANIMATIONS, code)),
        (0x0e, _) => "an animation of 16 by 16 pixels".to_owned(),
        (0x0f, _) => "an animation of 8 by 8 pixels".to_owned(),
        (0x10, _) => "a picture of 32 by 32 pixels".to_owned(),
        (0x11, _) => "a picture of 16 by 16 pixels".to_owned(),
        (0x12, &[width, height, ..]) => {
            format!("a picture of {} by {height} pixels", 8 * usize::from(width))
        }
        _ => return None,
    };
    Some(match position {
        0 => format!("{object} before the text"),
        _ => format!("{object} after character {position}"),
    })
}

/// 9.2.3.24.10.1.1
fn formatting(start: u8, length: u8, mode: u8, colours: Option<u8>) -> String {
    let styles = (4..8).zip(STYLES).filter(|(bit, _)| mode >> bit & 1 == 1);
    let mut words: Vec<&str> = styles.map(|(_, style)| style).collect();
    words.extend([None, Some("large"), Some("small"), None][usize::from(mode >> 2 & 3)]);
    words.extend(["aligned left", "centred", "aligned right"].get(usize::from(mode & 3)));
    let colours = colours.map(|both| {
        let [text, background] = [both & 0x0f, both >> 4].map(|code| COLOURS[usize::from(code)]);
        format!("{text} on {background}")
    });
    words.extend(colours.as_deref());
    let words = if words.is_empty() {
        "plain".to_owned()
    } else {
        words.join(", ")
    };
    let first = usize::from(start) + 1;
    match length {
        0 => format!("from character {first} on: {words}"),
        _ => format!(
            "characters {first} to {}: {words}",
            first + usize::from(length) - 1
        ),
    }
}
