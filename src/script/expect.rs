//! The `expect` line, on which a script says how it should be judged.

use super::words::{known, quoted};
use crate::Rule;
use crate::base::spelling;
use crate::base::terms::Outcome;
use crate::event::Expected;

/// The words after `expect`, such as `2 acked, 1 failed, cp-ack-missing`.
pub(super) fn parse<'a>(words: impl Iterator<Item = &'a str>) -> Result<Vec<Expected>, String> {
    let mut words = (words.flat_map(|word| word.split([',', ';']))).filter(|word| !word.is_empty());
    let mut all = Vec::new();
    while let Some(word) = words.next() {
        all.push(match word.parse() {
            Ok(count) => Expected::Transfers(count, outcome(words.next())?),
            Err(_) => Expected::Rule(rule(word)?),
        });
    }
    match all.is_empty() {
        true => Err("expect needs outcomes or rules, as in `expect 1 failed, rp-no-answer`".into()),
        false => Ok(all),
    }
}

fn outcome(word: Option<&str>) -> Result<Outcome, String> {
    let word = word.ok_or("an outcome must follow the count, as in `expect 2 acked`")?;
    let name = known("outcome", word, &Outcome::ALL.map(Outcome::name))?;
    let named = Outcome::ALL.into_iter().find(|own| own.name() == name);
    Ok(named.unwrap_or(Outcome::Incomplete))
}

fn rule(word: &str) -> Result<Rule, String> {
    let name = word.to_ascii_lowercase().replace('_', "-");
    if Outcome::ALL.map(Outcome::name).contains(&name.as_str()) {
        return Err(format!("{name} needs its count, as in `expect 1 {name}`"));
    }
    Rule::named(&name).ok_or_else(|| {
        let nearest = spelling::nearest(&name, Rule::all().map(Rule::name)).unwrap_or_default();
        format!("unknown rule {}: did you mean {nearest}?", quoted(word))
    })
}
