//! What the log shows of the modem itself: its SIM, its registration and its store.
//!
//! A modem passes through each bad state when it starts, so one counts only when a message fails
//! in it, or when it lasts to the end.

use super::refusal::Refusal;
use crate::Rule;
use crate::event::AtLine;
use crate::pdu::modem_error::ErrorTable::{Cme, Cms};
use crate::track::record::Blame;
use crate::track::recorder::Claim;
use crate::track::transfer::Stamp;

#[derive(Clone, Debug)]
pub(super) struct Trouble {
    rule: Rule,
    at: Stamp,
    pub words: String,
    /// It will not pass by itself.
    is_lasting: bool,
    is_reported: bool,
}

impl Trouble {
    fn new(rule: Rule, at: Stamp, words: String, is_lasting: bool) -> Self {
        Self {
            rule,
            at,
            words,
            is_lasting,
            is_reported: false,
        }
    }

    pub fn claim(&self, message: String) -> Claim {
        let blame = (self.rule == Rule::AT_STORAGE_FULL).then_some(Blame::Host);
        Claim::new(self.rule, self.at, message).blame(blame)
    }
}

#[derive(Debug, Default)]
pub(super) struct Condition {
    sim: Option<Trouble>,
    registration: Option<Trouble>,
    store: Option<Trouble>,
    /// `+CREG` has spoken. It counts for more than its siblings for the packet domains.
    knows_circuit_domain: bool,
    is_registered_for_packets: bool,
    /// The last SMS command, if the modem refused it.
    refused: Option<Trouble>,
    has_carried_message: bool,
    /// A message to send has its own verdict, which a program may then repeat in its remarks.
    pub has_tried_to_send: bool,
}

impl Condition {
    pub fn response(&mut self, line: &AtLine, at: Stamp) {
        let full = |words| Some(Trouble::new(Rule::AT_STORAGE_FULL, at, words, true));
        let says_full =
            line.text(0).to_ascii_lowercase().contains("smsfull") && line.text(1) != "0";
        match line.name.as_str() {
            "+CPIN" => match line.text(0) {
                "READY" | "SIM PIN2" | "SIM PUK2" => self.sim = None,
                state => self.sim_trouble(at, &format!("+CPIN: {state:.24}"), state != "NOT READY"),
            },
            "+CREG" | "+CGREG" | "+CEREG" | "+C5GREG" => self.registration(line, at),
            "+CPMS" => {
                // Each store has its count and its size. The last takes what is received.
                let numbers: Vec<u16> = (0..9).filter_map(|index| line.number(index)).collect();
                match numbers[..] {
                    [.., used, size] if size > 0 && used >= size => {
                        let words = format!("+CPMS shows {used} of {size} places in use");
                        self.store = self.store.take().or(full(words));
                    }
                    [.., _, _] => self.store = None,
                    _ => {}
                }
            }
            name if name == "^SMMEMFULL" || says_full => {
                self.store = full(format!("the modem says so with {name}"));
            }
            _ => {}
        }
    }

    fn sim_trouble(&mut self, at: Stamp, shown_by: &str, is_lasting: bool) {
        let words = format!("the SIM is not ready: {shown_by}");
        if self.sim.as_ref().is_none_or(|known| known.words != words) {
            self.sim = Some(Trouble::new(Rule::AT_SIM_NOT_READY, at, words, is_lasting));
        }
    }

    /// The answer to a query has the setting in front of the state (TS 27.007 7.2).
    fn registration(&mut self, line: &AtLine, at: Stamp) {
        let answered = line.number::<u8>(1).filter(|_| line.text(1).len() <= 2);
        let Some(state) = answered.or(line.number(0)) else {
            return;
        };
        let words = match state {
            0 => Some("not registered, and not searching"),
            2 => Some("not registered, and searching"),
            3 => Some("registration denied"),
            4 => Some("out of coverage"),
            8 => Some("registered for emergency calls only"),
            _ => None,
        };
        if words.is_none() {
            self.sim = None;
        }
        if line.name == "+CREG" {
            self.knows_circuit_domain = true;
        } else {
            self.is_registered_for_packets |= words.is_none();
            if self.knows_circuit_domain || (words.is_some() && self.is_registered_for_packets) {
                return;
            }
        }
        let words = words.map(|words| format!("{} shows {state}: {words}", line.name));
        if self.registration.as_ref().map(|known| &known.words) != words.as_ref() {
            let trouble = |words| Trouble::new(Rule::AT_NOT_REGISTERED, at, words, state == 3);
            self.registration = words.map(trouble);
        }
    }

    /// The result of a command that sends nothing.
    pub fn result(&mut self, name: &str, is_query: bool, refusal: Option<&Refusal>) {
        #[rustfmt::skip]
        const SMS_COMMANDS: [&str; 8] = [
            "+CMGF", "+CMGL", "+CMGR", "+CMGD", "+CSCA", "+CSMP", "+CNMI", "+CPMS",
        ];
        let is_sms_command = SMS_COMMANDS.contains(&name);
        let Some(refusal) = refusal else {
            self.refused.take_if(|_| is_sms_command && !is_query);
            self.sim.take_if(|_| name == "+CPIN" && !is_query);
            self.store.take_if(|_| name.contains("MGD") && !is_query);
            return;
        };
        let at = refusal.at;
        match refusal.code() {
            Some((Cms, 310..=316) | (Cme, 5 | 10..=15)) if is_sms_command || name == "+CPIN" => {
                let is_busy = matches!(refusal.code(), Some((_, 14 | 314)));
                self.sim_trouble(at, &refusal.to_string(), !is_busy);
            }
            Some((Cms, 322)) => {
                self.store = Some(Trouble::new(
                    Rule::AT_STORAGE_FULL,
                    at,
                    refusal.to_string(),
                    true,
                ));
            }
            // Hosts find their messages by reading or deleting every place.
            Some((Cms, 321) | (Cme, 21 | 22)) => {}
            None if matches!(name, "+CMGR" | "+CMGD") && refusal.table().is_none() => {}
            // A log may start after the command.
            _ if is_sms_command && !is_query || name.is_empty() && refusal.table() == Some(Cms) => {
                let reasons = refusal.usual_reasons().unwrap_or_default();
                let command = if name.is_empty() {
                    String::new()
                } else {
                    format!("AT{name} with ")
                };
                let words = format!("the modem answered {command}{refusal}. {reasons}");
                let words = words.trim_end_matches(['.', ' ']).to_owned();
                self.refused = Some(Trouble::new(Rule::AT_COMMAND_REFUSED, at, words, true));
            }
            _ => {}
        }
    }

    /// A message has gone to or come from the network, so SIM and registration are good enough.
    pub fn message_passed(&mut self) {
        (self.sim, self.registration) = (None, None);
        self.has_carried_message = true;
    }

    /// A stored message could be read.
    pub fn message_read(&mut self) {
        self.sim = None;
        self.has_carried_message = true;
    }

    /// What stands in the way of sending now. It is not told again at the end.
    pub fn obstacle(&mut self) -> Option<&Trouble> {
        let trouble = self.sim.as_mut().or(self.registration.as_mut())?;
        trouble.is_reported = true;
        Some(trouble)
    }

    /// What is still wrong when the log ends.
    pub fn lasting(self) -> impl Iterator<Item = Claim> {
        let refused = self.refused.filter(|_| !self.has_tried_to_send);
        let first = [self.sim, self.registration, refused].into_iter().flatten();
        let first = first
            .filter(|it| it.is_lasting)
            .take(usize::from(!self.has_carried_message));
        let store = self.store.map(|full| Trouble {
            words: format!(
                "the store is full, so no message can be received: {}",
                full.words
            ),
            ..full
        });
        let unreported = first.chain(store).filter(|trouble| !trouble.is_reported);
        unreported.map(|trouble| trouble.claim(trouble.words.clone()))
    }
}
