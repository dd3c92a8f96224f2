//! Messages of the core network. The model is MAP's: a dialogue whose messages hold components.
//! A Diameter or GSUP request is a dialogue of its own, which its answer ends.

use super::node::Address;
use super::{PathId, Role};
use crate::base::digits::Digits;
use crate::pdu::map::{Context, Operation, Parameters};
use crate::pdu::observer::offset;
use crate::{Direction, Rule};

/// One MAP, Diameter or GSUP message. Copies from other hops are already dropped.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CoreMessage<'a> {
    pub octets: &'a [u8],
    /// `Up` goes from the first of the conversation's ends to the second.
    pub direction: Direction,
    /// Whether its sender opened the dialogue.
    pub from_initiator: bool,
    pub envelope: Envelope,
    pub link: Link,
    /// The application context that this message names.
    pub context: Option<Context>,
    /// The dialogue's MAP version, where it is known.
    pub version: Option<u8>,
    /// What the dialogue is for, by its context or its first operation.
    pub purpose: Operation,
    /// The global title that it was sent to.
    pub called: Option<Digits>,
    /// What MAP-OPEN holds, with the IMSI if that can be read.
    pub destination_reference: Option<Option<Digits>>,
    pub components: &'a [Component],
    /// A fault outside the components, after which some may be missing.
    pub damage: Option<&'a str>,
}

impl<'a> CoreMessage<'a> {
    pub fn tpdu(&self, component: &Component) -> Option<&'a [u8]> {
        let Place { start, len } = component.tpdu?;
        self.octets.get(start as usize..)?.get(..len as usize)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Relaying {
    /// The request has gone to a node that was seen to relay others of its kind.
    Reached,
    PassedOn(Address),
    /// The node behind the relay has answered.
    Answered,
    /// The CP message of an earlier frame, or of this one, has gone to an SCP.
    Cp {
        frame: u64,
        relay: Address,
        is_passed_on: bool,
    },
}

/// Some of the octets of a message.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    start: u32,
    len: u32,
}

impl Place {
    /// `part` is a slice of `message`.
    pub fn of(part: &[u8], message: &[u8]) -> Self {
        Self {
            start: offset(message, part) as u32,
            len: part.len() as u32,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Envelope {
    Begin,
    Continue,
    End,
    Abort {
        cause: &'static str,
        /// The peer may have done so because it lacks this MAP version (TS 29.002 15.2.1).
        invites_fallback: bool,
    },
    /// SCCP handed the message back. All else describes it as it was first sent.
    Returned {
        cause: &'static str,
    },
}

/// One direction of the path on which a message was seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Link {
    pub path: PathId,
    pub is_forward: bool,
}

impl Link {
    pub const fn reverse(self) -> Self {
        Self {
            is_forward: !self.is_forward,
            ..self
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Component {
    pub kind: ComponentKind,
    pub invoke_id: Option<i8>,
    /// `None` for an operation of another service, and in an answer that does not name it.
    pub operation: Option<Operation>,
    /// The MAP operation code, where there is one.
    pub code: Option<i32>,
    /// The MAP error, or for Diameter the MAP error of the same name.
    pub error: Option<i32>,
    /// The name of the operation, the error or the problem in this coding.
    pub name: &'static str,
    pub parameters: Parameters,
    /// The TPDU of a request, or the report TPDU of an answer.
    pub tpdu: Option<Place>,
    pub problems: Vec<(Rule, String)>,
    /// What an error says beside its codes. Text from the trace stands in double quotes.
    pub detail: Option<Box<str>>,
    /// The error is one that a relay gives for a node that it cannot reach.
    pub is_from_relay: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ComponentKind {
    Invoke,
    Result,
    /// A segment of a result, but not the last.
    PartialResult,
    Error,
    Reject,
    /// Its tag is not that of any component.
    Unreadable,
}

impl Component {
    pub fn new(kind: ComponentKind, operation: Option<Operation>, name: &'static str) -> Self {
        Self {
            kind,
            invoke_id: Some(0),
            operation,
            code: None,
            error: None,
            name,
            parameters: Parameters::default(),
            tpdu: None,
            problems: Vec::new(),
            detail: None,
            is_from_relay: false,
        }
    }
}

/// The roles of the node that opens a dialogue for this operation and of the one that answers.
pub(crate) const fn roles(operation: Operation, serving_node: Role) -> [Role; 2] {
    match operation {
        Operation::Mo => [serving_node, Role::Smsc],
        Operation::Mt => [Role::Smsc, serving_node],
        Operation::Routing | Operation::Inform | Operation::Report => [Role::Smsc, Role::Hlr],
        Operation::Alert => [Role::Hlr, Role::Smsc],
        Operation::Ready => [serving_node, Role::Hlr],
    }
}
