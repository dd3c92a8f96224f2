//! Pairs each message with its result, and each delivery with its acknowledgement.

use std::collections::BTreeMap;

use super::condition::Condition;
use super::delivery::{Acknowledgement, Delivery, LONGEST_WAIT, Shown};
use super::refusal::Refusal;
use super::send::{Ending, Send};
use super::settings::ModemSettings;
use crate::base::bounded::Table;
use crate::base::digest::digest;
use crate::base::time::{Span, Time};
use crate::event::{
    At, AtCommand, AtData, AtLine, AtMessage, Conversation, ConversationId, Event, PathId,
};
use crate::pdu::modem_error::ErrorTable;
use crate::track::recorder::Recorder;
use crate::track::transfer::Stamp;

/// More than any modem stores.
const MAX_STORED: usize = 1024;
const FOREVER: Span = Span(i64::MAX);
/// A modem gives up on the network within this time: TR1M, and the set-up of a connection.
const LONGEST_SEND: Span = Span::seconds(60);

/// After this long, a result or an acknowledgement is about something else.
const FORGOTTEN: Span = Span::seconds(300);

/// The modems of all logs. A log has a bounded number of them.
#[derive(Default)]
pub(crate) struct Modems(BTreeMap<PathId, Modem>);

impl Modems {
    pub fn turn(&mut self, event: &Event<'_>, turn: &At, recorder: &mut Recorder) {
        let conversation = event.conversation;
        let modem = self
            .0
            .entry(conversation.path)
            .or_insert_with(|| Modem::new(conversation));
        let at = Stamp {
            frame: event.frame,
            time: event.time,
        };
        let mut port = modem.ports.remove(&conversation.id).unwrap_or_default();
        modem.turn(&mut port, turn, at, conversation, recorder);
        modem.ports.insert(conversation.id, port);
    }

    /// Ends what has waited for so long that nothing can belong to it any more.
    #[inline]
    pub fn advance(&mut self, now: Time, recorder: &mut Recorder) {
        for modem in self.0.values_mut() {
            modem.advance(now, recorder);
        }
    }

    pub fn finish(&mut self, recorder: &mut Recorder) {
        let end = recorder.summary.period.map_or(Time(0), |(_, end)| end);
        for modem in std::mem::take(&mut self.0).into_values() {
            modem.finish(end, recorder);
        }
    }
}

/// What is open on one serial port.
#[derive(Default)]
struct Port {
    /// The commands that wait for their result.
    commands: Vec<AtCommand>,
    /// It stays when the host goes on without waiting, because its result may still come.
    send: Option<Send>,
    ack: Option<Acknowledgement>,
}

struct Modem {
    conversation: Conversation,
    ports: BTreeMap<ConversationId, Port>,
    settings: ModemSettings,
    condition: Condition,
    /// The last message that came straight to the host. A modem shows one at a time.
    delivery: Option<Delivery>,
    /// The TPDUs that the host has stored to send, by their index.
    drafts: Table<u16, Vec<u8>>,
    /// Digests of the stored messages that the host has read, which polling shows again and again.
    read: Table<u64, ()>,
}

impl Modem {
    fn new(conversation: &Conversation) -> Self {
        Self {
            conversation: *conversation,
            ports: BTreeMap::new(),
            settings: ModemSettings::default(),
            condition: Condition::default(),
            delivery: None,
            drafts: Table::new(MAX_STORED, FOREVER),
            read: Table::new(MAX_STORED, FOREVER),
        }
    }

    fn turn(
        &mut self,
        port: &mut Port,
        turn: &At,
        at: Stamp,
        conversation: &Conversation,
        recorder: &mut Recorder,
    ) {
        match (turn, &mut port.send, &mut port.ack) {
            (At::Commands(commands), ..) => {
                self.commands(port, commands, at, conversation, recorder)
            }
            (At::Body(body), _, Some(ack)) => {
                if let Some(AtData::Pdu(written)) = &body.data {
                    ack.report = hex::decode(written).unwrap_or_default();
                }
            }
            (At::Prompt, Some(send), None) => send.prompt = Some(at),
            (At::Body(body), Some(send), None) => send.body = Some((at, body.clone())),
            (At::Prompt | At::Body(_), ..) => {}
            (At::Message(message), ..) => self.message(message, at, conversation, recorder),
            (At::Response(line), ..) if is_acceptance(line) => {
                self.accepted(port, line, at, recorder)
            }
            (At::Response(line), ..) => {
                self.settings.show(line);
                self.condition.response(line, at);
            }
            (At::Final(result), ..) => self.result(port, at, Refusal::of(result, at), recorder),
        }
    }

    fn commands(
        &mut self,
        port: &mut Port,
        commands: &[AtCommand],
        at: Stamp,
        conversation: &Conversation,
        recorder: &mut Recorder,
    ) {
        // Logs often leave out an OK, and some programs never read it.
        self.end_commands(port, None, recorder);
        if let Some(send) = &mut port.send {
            send.is_overtaken = true;
        }
        for command in commands.iter().filter(|command| !command.is_query) {
            let name = command.line.name.as_str();
            if name == "+CNMA" {
                port.ack = Some(Acknowledgement::new(command, at));
            } else if name == "+CMSS"
                || (command.takes_body()
                    && (name == "+CMGW" || !command.line.parameters.is_empty()))
            {
                self.give_up(port, Ending::Unanswered, recorder);
                // The commands before it in the line have run by now.
                let mut settings = self.settings.clone();
                commands
                    .iter()
                    .filter(|it| !it.is_query)
                    .for_each(|it| settings.set(&it.line));
                let mut send = Send::new(command, at, conversation, &settings);
                let draft = command
                    .line
                    .number(0)
                    .and_then(|index| self.drafts.peek(&index));
                send.stored = draft.cloned().unwrap_or_default();
                port.send = Some(send);
            }
        }
        if let Some(delivery) = self.delivery.as_mut().filter(|_| port.ack.is_none()) {
            delivery.is_passed_over = true;
        }
        port.commands = commands.to_vec();
    }

    fn accepted(&mut self, port: &mut Port, line: &AtLine, at: Stamp, recorder: &mut Recorder) {
        let Some(send) = port.send.take() else {
            return;
        };
        match line.number(0) {
            Some(index) if send.only_stores() => {
                _ = self.drafts.insert(index, at.time, send.written().tpdu)
            }
            _ => self.condition.message_passed(),
        }
        send.end(
            Ending::Accepted(at, line.number(0)),
            &mut self.condition,
            recorder,
        );
    }

    fn result(
        &mut self,
        port: &mut Port,
        at: Stamp,
        refusal: Option<Refusal>,
        recorder: &mut Recorder,
    ) {
        // A command that is not about SMS cannot be answered with +CMS ERROR.
        let is_about_sms = |command: &AtCommand| {
            ["+CM", "+CNM", "+CPMS", "+CSM", "+CSC"]
                .iter()
                .any(|it| command.line.name.starts_with(it))
        };
        let is_late_refusal = refusal.as_ref().and_then(Refusal::table) == Some(ErrorTable::Cms)
            && !port.commands.iter().any(is_about_sms);
        let is_own =
            |send: &mut Send| !send.is_overtaken || (is_late_refusal && send.is_complete());
        match (port.send.take_if(is_own), refusal) {
            (Some(send), _) if is_cancelled(&send) => {
                send.end(Ending::Cancelled, &mut self.condition, recorder)
            }
            (Some(send), Some(refusal)) => {
                send.end(Ending::Refused(refusal), &mut self.condition, recorder)
            }
            (Some(mut send), None) => {
                // Before the message is written, an OK belongs to an earlier command.
                send.bare_ok = send.bare_ok.or(send.is_complete().then_some(at));
                port.send = Some(send);
            }
            (None, refusal) => return self.end_commands(port, refusal.as_ref(), recorder),
        }
        port.commands.retain(|it| !it.is_query);
        std::mem::take(&mut port.commands)
            .iter()
            .for_each(|it| self.settings.set(&it.line));
    }

    /// Ends the commands that send no message. Without a refusal they have taken effect.
    fn end_commands(
        &mut self,
        port: &mut Port,
        refusal: Option<&Refusal>,
        recorder: &mut Recorder,
    ) {
        if let Some(ack) = port.ack.take() {
            match (self.delivery.take(), refusal) {
                (Some(delivery), _) => delivery.end_acknowledged(&ack, refusal, recorder),
                (None, Some(refusal)) => {
                    recorder.raise_apart(&self.conversation, None, ack.stray(refusal))
                }
                (None, None) => {}
            }
        }
        if port.commands.is_empty() && refusal.is_some() {
            self.condition.result("", true, refusal);
        }
        for command in std::mem::take(&mut port.commands) {
            if refusal.is_none() && !command.is_query {
                self.settings.set(&command.line);
            }
            self.condition
                .result(&command.line.name, command.is_query, refusal);
        }
    }

    /// Ends a message that has had no result. A command that is only mentioned is no message.
    fn give_up(&mut self, port: &mut Port, ending: Ending, recorder: &mut Recorder) {
        let counts = |send: &Send| send.is_complete() || send.prompt.is_some() || send.is_overtaken;
        if let Some(send) = port.send.take().filter(counts) {
            let ending = if is_cancelled(&send) {
                Ending::Cancelled
            } else {
                ending
            };
            send.end(ending, &mut self.condition, recorder);
        }
    }

    fn message(
        &mut self,
        message: &AtMessage,
        at: Stamp,
        conversation: &Conversation,
        recorder: &mut Recorder,
    ) {
        let shown = Shown::of(message);
        match message.name {
            "+CMT" | "+CDS" => {
                let mut needs_ack = self.settings.needs_acks;
                if let Some(mut before) = self.delivery.take() {
                    // The network sends a message again only if it was not acknowledged.
                    if before.is_same_as(&shown) && needs_ack.is_none() && message.length.is_some()
                    {
                        (before.needs_ack, needs_ack) = (Some(true), Some(true));
                    }
                    before.end_unacknowledged(true, recorder);
                }
                self.condition.message_passed();
                let mut delivery = Delivery::new(message.name, &shown, at, conversation, recorder);
                delivery.needs_ack = needs_ack;
                self.delivery = Some(delivery);
            }
            "+CMGR" | "+CMGL" if !message.is_outgoing && !shown.tpdu.is_empty() => {
                self.condition.message_read();
                if self.read.insert(digest(&shown.tpdu), at.time, ()).is_none() {
                    Delivery::new(message.name, &shown, at, conversation, recorder)
                        .end_unacknowledged(false, recorder);
                }
            }
            _ => {}
        }
    }

    fn advance(&mut self, now: Time, recorder: &mut Recorder) {
        let is_stale = |at: Stamp| now - at.time > FORGOTTEN;
        if let Some(delivery) = self.delivery.take_if(|delivery| is_stale(delivery.at)) {
            delivery.end_unacknowledged(true, recorder);
        }
        // At a terminal, somebody may take any time to type the message.
        let is_unanswered =
            |send: &mut Send| send.body.as_ref().is_some_and(|(at, _)| is_stale(*at));
        for port in self.ports.values_mut() {
            if let Some(send) = port.send.take_if(is_unanswered) {
                let ending = if is_cancelled(&send) {
                    Ending::Cancelled
                } else {
                    Ending::Unanswered
                };
                send.end(ending, &mut self.condition, recorder);
            }
        }
    }

    fn finish(mut self, end: Time, recorder: &mut Recorder) {
        for mut port in std::mem::take(&mut self.ports).into_values() {
            self.end_commands(&mut port, None, recorder);
            // A log without times ends where its author stopped waiting.
            let could_come = |send: &Send| {
                end != Time(0)
                    && end - send.at.time < LONGEST_SEND
                    && !send.is_overtaken
                    && send.bare_ok.is_none()
            };
            let ending = match port.send.as_ref().is_some_and(could_come) {
                true => Ending::CutOff,
                false => Ending::Unanswered,
            };
            self.give_up(&mut port, ending, recorder);
        }
        if let Some(delivery) = self.delivery.take() {
            let is_untimed = end == Time(0);
            let was_due =
                end - delivery.at.time > LONGEST_WAIT || (is_untimed && delivery.is_passed_over);
            delivery.end_unacknowledged(was_due, recorder);
        }
        for claim in self.condition.lasting() {
            recorder.raise_apart(&self.conversation, None, claim);
        }
    }
}

fn is_acceptance(line: &AtLine) -> bool {
    ["+CMGS", "+CMGW", "+CMGC", "+CMSS", "+QCMGS"].contains(&line.name.as_str())
}

fn is_cancelled(send: &Send) -> bool {
    send.body
        .as_ref()
        .is_some_and(|(_, body)| body.is_cancelled)
}
