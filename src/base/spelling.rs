//! What somebody meant by a name that does not exist.

/// Characters of a name that count.
const COMPARED: usize = 64;

/// The most similar of the names.
pub(crate) fn nearest<'n>(
    given: &str,
    names: impl IntoIterator<Item = &'n str>,
) -> Option<&'n str> {
    let given: String = given
        .chars()
        .take(COMPARED)
        .flat_map(char::to_lowercase)
        .collect();
    let likeness = |name: &str| {
        strsim::sorensen_dice(&given, name) + strsim::normalized_damerau_levenshtein(&given, name)
    };
    names
        .into_iter()
        .min_by(|one, other| likeness(other).total_cmp(&likeness(one)))
}

/// The name that a few slips of the finger would turn into the given one, if any.
pub(crate) fn mistyped<'n>(
    given: &str,
    names: impl IntoIterator<Item = &'n str>,
) -> Option<&'n str> {
    names
        .into_iter()
        .filter(|_| given.len() <= COMPARED)
        .map(|name| (strsim::damerau_levenshtein(given, name), name))
        .filter(|(slips, name)| *slips <= name.len().div_ceil(3))
        .min()
        .map(|(_, name)| name)
}
