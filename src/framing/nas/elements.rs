//! The formats of information elements (TS 24.007 11.2).

/// The value of an element with a length octet, and what follows it.
pub(crate) fn lv(octets: &[u8]) -> Option<(&[u8], &[u8])> {
    let (&length, rest) = octets.split_first()?;
    rest.split_at_checked(length.into())
}

/// The value of an element with two length octets, and what follows it.
pub(super) fn lv_e(octets: &[u8]) -> Option<(&[u8], &[u8])> {
    let (&length, rest) = octets.split_first_chunk()?;
    rest.split_at_checked(u16::from_be_bytes(length).into())
}

/// Finds an element in the optional part of a message (TS 24.007 11.2.4). `fixed` lists the
/// elements without a length octet, each with the size of its value. Identifiers from `first_long`
/// to 0x7f have two length octets. An element of one octet is found by its high half, and given whole.
pub(super) fn optional<'a>(
    mut elements: &'a [u8],
    wanted: u8,
    fixed: &[(u8, usize)],
    first_long: u8,
) -> Option<&'a [u8]> {
    loop {
        let (&id, rest) = elements.split_first()?;
        let (value, rest) = match fixed.iter().find(|&&(fixed_id, _)| fixed_id == id) {
            Some(&(_, size)) => rest.split_at_checked(size)?,
            None if id >= 0x80 => (&[][..], rest),
            None if id >= first_long => lv_e(rest)?,
            None => lv(rest)?,
        };
        if wanted >= 0x80 && id & 0xf0 == wanted {
            return elements.get(..1);
        }
        if id == wanted {
            return Some(value);
        }
        elements = rest;
    }
}
