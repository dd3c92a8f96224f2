//! Which node a finding is about.

use crate::base::terms::Blame;
use crate::event::{Conversation, Node, Role};

/// The node at fault. A node that the interface does not reach is known only by its role, but the
/// network is met at the far end.
pub(super) fn node_of(blame: Blame, conversation: &Conversation) -> Node {
    let [near, far] = conversation.ends;
    let with_role = |role| {
        let end = [near, far].into_iter().find(|end| end.role == role);
        end.unwrap_or(Node::unnamed(role))
    };
    match blame {
        Blame::Ms => with_role(Role::Phone),
        Blame::Host => near,
        Blame::Network if far.role == Role::Modem => with_role(Role::Network),
        Blame::Network => far,
        Blame::ServingNode if !conversation.carrier.is_core() => far,
        Blame::ServingNode if matches!(near.role, Role::Smsc | Role::Hlr) => with_role(Role::Msc),
        Blame::ServingNode => near,
        Blame::Gateway | Blame::ServiceCentre => with_role(Role::Smsc),
        Blame::Hlr => with_role(Role::Hlr),
        Blame::Application => with_role(Role::Application),
    }
}

/// Whether a waiver for the node of this name covers a finding. A phone is also known by its IMSI.
/// Where nobody is blamed, either end will do.
pub(super) fn is_about(name: &str, blamed: Option<Node>, conversation: &Conversation) -> bool {
    let is_called = |node: Node| {
        let imsi = conversation.imsi.filter(|_| node.role == Role::Phone);
        node.is_called(name) || imsi.is_some_and(|imsi| imsi.text() == *name)
    };
    match blamed {
        Some(node) => is_called(node),
        None => conversation.ends.into_iter().any(is_called),
    }
}
