//! The labels that `--name` gives to nodes.

use crate::event::Node;

/// An address or a role, and its label. The last entry for one counts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names(pub Vec<(String, String)>);

impl Names {
    pub(super) fn of(&self, key: &str) -> Option<&str> {
        let found = self
            .0
            .iter()
            .rfind(|(own, _)| own.eq_ignore_ascii_case(key));
        found.map(|(_, label)| label.as_str())
    }

    /// `MSC 110`, or `north (MSC 110)`.
    pub(super) fn node(&self, node: Node) -> String {
        let label = node.address.and_then(|own| self.of(&own.to_string()));
        match label.or(self.of(node.role.name())) {
            Some(label) => format!("{label} ({node})"),
            None => node.to_string(),
        }
    }
}
