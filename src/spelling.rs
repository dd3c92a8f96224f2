//! What somebody meant by a name that does not exist.

/// The most similar of the names.
pub(crate) fn nearest<'n>(
    given: &str,
    names: impl IntoIterator<Item = &'n str>,
) -> Option<&'n str> {
    const COMPARED: usize = 64;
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
