//! Transfers as lanes and arrows, before any format draws them.

use super::names::Names;
use super::words;
use crate::base::time::Time;
use crate::event::{Carrier, Node, Role};
use crate::pdu::observer::Silent;
use crate::pdu::stack::Stack;
use crate::track::{Finding, Hop, Step, StepKind, Transfer};
use crate::{Direction, Severity};

/// Past this many lanes, the nodes of one role share a lane.
const MAX_LANES: usize = 8;
/// Later arrows are counted, not drawn.
const MAX_ARROWS: usize = 400;

/// One node. It may have another address on each interface.
pub(super) struct Lane {
    pub role: Role,
    pub name: String,
    is_labelled: bool,
    is_in_core: bool,
    /// An IMSI holds on every carrier.
    addresses: Vec<(Option<Carrier>, String)>,
}

impl Lane {
    /// One node of a transfer, as a lane of its own.
    fn of(transfer: &Transfer, node: Node, names: &Names) -> Self {
        let conversation = &transfer.conversation;
        let imsi = conversation.imsi.filter(|_| node.role == Role::Phone);
        let imsi = imsi.map(|imsi| (None, imsi.to_string()));
        let address = (node.address).map(|own| (Some(conversation.carrier), own.to_string()));
        let addresses: Vec<_> = imsi.into_iter().chain(address).collect();
        let label = addresses.iter().find_map(|(_, address)| names.of(address));
        let role = node.role.name();
        Self {
            role: node.role,
            name: label.or(names.of(role)).unwrap_or(role).to_owned(),
            is_labelled: label.is_some(),
            is_in_core: conversation.carrier.is_core(),
            addresses,
        }
    }

    /// How surely two ends are one node: `None` if they cannot be, `true` if an address says so.
    fn likeness(&self, other: &Self) -> Option<bool> {
        if self.is_labelled && other.is_labelled {
            return (self.name == other.name).then_some(true);
        }
        let pairs = || {
            let with_other = |own| other.addresses.iter().map(move |their| (own, their));
            self.addresses.iter().flat_map(with_other)
        };
        let agrees = pairs().any(|(own, their)| own.1 == their.1);
        let differs = pairs().any(|(own, their)| own.0 == their.0 && own.1 != their.1);
        (self.role == other.role && !differs).then_some(agrees)
    }

    fn absorb(&mut self, other: Self) {
        if other.is_labelled && !self.is_labelled {
            (self.name, self.is_labelled) = (other.name, true);
        }
        for address in other.addresses {
            if !self.addresses.contains(&address) {
                self.addresses.push(address);
            }
        }
    }

    /// What `--name` knows it by.
    pub fn addresses(&self) -> String {
        let mut addresses: Vec<&str> = self.addresses.iter().map(|a| a.1.as_str()).collect();
        addresses.dedup();
        addresses.join(" / ")
    }
}

pub(super) struct Arrow<'a> {
    pub transfer: &'a Transfer,
    /// Where relays pass it on, with the frame and the time of this hop.
    pub step: Step,
    /// The lanes at its two ends, the phone's side first.
    pub ends: [usize; 2],
    pub label: String,
    pub findings: Vec<&'a Finding>,
}

impl Arrow<'_> {
    /// The lanes of its sender and its receiver, where the trace tells.
    pub fn course(&self) -> Option<[usize; 2]> {
        let sender = self.step.direction?.index();
        Some([self.ends[sender], self.ends[1 - sender]])
    }

    /// Its left and its right lane.
    pub fn span(&self) -> [usize; 2] {
        let [one, other] = self.ends;
        [one.min(other), one.max(other)]
    }

    pub fn points_right(&self) -> Option<bool> {
        self.course().map(|[from, to]| from < to)
    }

    pub fn severity(&self) -> Option<Severity> {
        self.findings.iter().map(|finding| finding.severity).max()
    }
}

pub(super) struct Ladder<'a> {
    pub lanes: Vec<Lane>,
    pub arrows: Vec<Arrow<'a>>,
    pub arrows_left_out: u64,
    /// Findings about a frame that has no arrow here.
    pub loose_findings: Vec<&'a Finding>,
    pub start: Time,
    /// Whether arrows must say which transfer they belong to.
    pub has_many_transfers: bool,
}

impl<'a> Ladder<'a> {
    pub fn new(
        transfers: &'a [Transfer],
        findings: impl IntoIterator<Item = &'a Finding>,
        names: &Names,
    ) -> Self {
        let (lanes, places) = lanes(transfers, names);
        let mut arrows = Vec::new();
        for (transfer, places) in transfers.iter().zip(places) {
            for (step, nodes) in steps(transfer) {
                let lane = |node, end: usize| {
                    places
                        .iter()
                        .find(|own| own.0 == node)
                        .unwrap_or(&places[end])
                        .1
                };
                let ends = match nodes {
                    Some([near, far]) => [lane(near, 0), lane(far, 1)],
                    None => [places[0].1, places[1].1],
                };
                // Two relays share a lane if they have one label, or if lanes have run out.
                arrows.extend((ends[0] != ends[1]).then(|| Arrow {
                    transfer,
                    step,
                    ends,
                    label: label(transfer, &step),
                    findings: Vec::new(),
                }));
            }
        }
        // Frames are in the order of the trace even where time steps back.
        arrows.sort_by_key(|arrow| arrow.step.at.frame);
        let unkept: u64 = transfers.iter().map(|t| u64::from(t.steps_left_out)).sum();
        let arrows_left_out = unkept + arrows.len().saturating_sub(MAX_ARROWS) as u64;
        arrows.truncate(MAX_ARROWS);
        let mut loose_findings = Vec::new();
        for finding in findings {
            let in_frame = arrows.iter_mut().filter(|a| a.step.at == finding.at);
            match in_frame.max_by_key(|arrow| Some(arrow.transfer.id) == finding.transfer) {
                Some(arrow) => arrow.findings.push(finding),
                None => loose_findings.push(finding),
            }
        }
        Self {
            lanes,
            start: arrows.first().map_or(Time::default(), |a| a.step.at.time),
            arrows,
            arrows_left_out,
            loose_findings,
            has_many_transfers: transfers.len() > 1,
        }
    }

    /// Seconds since the first arrow.
    pub fn time_of(&self, arrow: &Arrow<'_>) -> String {
        words::seconds(arrow.step.at.time - self.start)
    }

    /// `BSC 187, MSC 185 / 15555550100`.
    pub fn legend(&self) -> Option<String> {
        let known = self.lanes.iter().filter(|lane| !lane.addresses.is_empty());
        let known = known.map(|lane| format!("{} = {}", lane.name, lane.addresses()));
        Some(words::join(known, ", ")).filter(|legend| !legend.is_empty())
    }

    pub fn omission(&self) -> Option<String> {
        let left_out = self.arrows_left_out;
        (left_out > 0).then(|| format!("{} left out", words::count(left_out, "more arrow")))
    }
}

/// The steps of a transfer. One that went through relays comes once for each hop that the trace
/// shows, with the nodes of that hop, the phone's side first.
fn steps(transfer: &Transfer) -> Vec<(Step, Option<[Node; 2]>)> {
    let takes = |step: &Step, hop: &Hop| {
        let status = step.code.filter(|_| step.kind == StepKind::SipResponse);
        step.call_id == Some(hop.way.call_id) && status == hop.way.status
    };
    let direct =
        (transfer.steps.iter()).filter(|step| !transfer.hops.iter().any(|hop| takes(step, hop)));
    let relayed = transfer.hops.iter().filter_map(|hop| {
        let request = transfer
            .steps
            .iter()
            .find(|step| step.call_id == Some(hop.way.call_id))?;
        let step = match transfer.steps.iter().find(|step| takes(step, hop)) {
            Some(step) => Step {
                at: hop.at,
                states: step.states.filter(|_| step.at == hop.at),
                ..*step
            },
            // A response that never came as far as the sender.
            None => {
                let (kind, label, code) = match request.kind {
                    StepKind::Rp => (StepKind::SipResponse, "SIP", hop.way.status),
                    kind => (kind, "answer", None),
                };
                let direction = request.direction.map(Direction::reverse);
                Step {
                    code,
                    ..Step::new(hop.at, kind, direction, label)
                }
            }
        };
        let nodes = match step.direction {
            Some(Direction::Down) => [hop.way.to, hop.way.from],
            _ => [hop.way.from, hop.way.to],
        };
        Some((step, Some(nodes)))
    });
    direct.map(|step| (*step, None)).chain(relayed).collect()
}

/// The two ends of a transfer, then its relays from the phone inwards.
fn nodes(transfer: &Transfer) -> Vec<Node> {
    let mut relays: Vec<Node> = Vec::new();
    for [near, far] in steps(transfer).into_iter().filter_map(|(_, nodes)| nodes) {
        for node in [near, far] {
            if node.role == Role::Proxy && !relays.contains(&node) {
                let before = relays.iter().position(|&known| known == far);
                relays.insert(before.unwrap_or(relays.len()), node);
            }
        }
    }
    transfer
        .conversation
        .ends
        .into_iter()
        .chain(relays)
        .collect()
}

/// The lanes from the phone to the HLR, and for each transfer the lane of each of its [`nodes`].
fn lanes(transfers: &[Transfer], names: &Names) -> (Vec<Lane>, Vec<Vec<(Node, usize)>>) {
    let mut lanes: Vec<Lane> = Vec::new();
    let mut ends: Vec<Vec<_>> = Vec::new();
    for transfer in transfers {
        let mut taken = None;
        ends.push(Vec::from_iter(nodes(transfer).into_iter().map(|node| {
            let new = Lane::of(transfer, node, names);
            let free = || (lanes.iter().enumerate()).filter(|&(index, _)| Some(index) != taken);
            let alike = free().filter_map(|(index, lane)| Some((lane.likeness(&new)?, index)));
            let crowded =
                free().find(|(_, lane)| lanes.len() >= MAX_LANES && lane.role == new.role);
            // Without an address to go by, the latest lane is the likeliest: legs come in order.
            let index = alike.max().map(|(_, index)| index);
            let index = index.or(crowded.map(|(index, _)| index));
            match index {
                Some(index) => lanes[index].absorb(new),
                None => lanes.push(new),
            }
            let index = index.unwrap_or(lanes.len() - 1);
            taken.get_or_insert(index);
            (node, index)
        })));
    }
    // CP and RP end in the phone, so the first node that relays them stands for it too.
    let radio = transfers.iter().zip(&ends);
    let radio = radio.filter(|(transfer, _)| transfer.conversation.carrier.is_access());
    for (index, lane) in lanes.iter_mut().enumerate() {
        let is_end = |end: usize| radio.clone().any(|(_, ends)| ends[end].1 == index);
        if is_end(0) && !is_end(1) && lane.role > Role::Phone && lane.name == lane.role.name() {
            lane.name.insert_str(0, "phone/");
        }
    }
    let mut lanes: Vec<(usize, Lane)> = lanes.into_iter().enumerate().collect();
    // A relay in the core stands between the serving nodes and the service centre.
    lanes.sort_by_key(|(_, lane)| match lane.role {
        Role::Proxy if lane.is_in_core => (Role::Smsc, false),
        role => (role, true),
    });
    for (_, end) in ends.iter_mut().flatten() {
        *end = lanes.iter().position(|(old, _)| old == end).unwrap_or(0);
    }
    let plain: Vec<String> = lanes.iter().map(|(_, lane)| lane.name.clone()).collect();
    for (index, (_, lane)) in lanes.iter_mut().enumerate() {
        let namesakes = |names: &[String]| names.iter().filter(|n| **n == plain[index]).count();
        if namesakes(&plain) > 1 {
            lane.name += &format!("-{}", namesakes(&plain[..=index]));
        }
    }
    (lanes.into_iter().map(|(_, lane)| lane).collect(), ends)
}

/// With the values that pair a message with its answer: the reference, and a TI that stands out.
fn label(transfer: &Transfer, step: &Step) -> String {
    let octets = transfer.octets(step.octets);
    let reading = step.reading().filter(|_| !octets.is_empty());
    let stack = reading.map(|reading| Stack::read(octets, reading, &mut Silent));
    let stack = stack.unwrap_or_default();
    let ti = stack
        .cp
        .map(|cp| cp.ti)
        .filter(|&ti| Some(ti) != transfer.ti);
    let code = step.code.map(|code| match step.kind {
        StepKind::Cp | StepKind::Rp => format!("cause {code}"),
        _ => code.to_string(),
    });
    let details = [
        ti.map(|ti| format!("TI {ti}")),
        stack
            .rp
            .and_then(|rp| rp.reference)
            .map(|id| format!("ref {id}")),
        code,
        step.is_repeat.then(|| "repeated".to_owned()),
    ];
    match words::join(details.into_iter().flatten(), ", ") {
        none if none.is_empty() => step.label.to_owned(),
        status if step.kind == StepKind::SipResponse => format!("{} {status}", step.label),
        details => format!("{} ({details})", step.label),
    }
}
