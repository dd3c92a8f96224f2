//! The responses to requests about SMS, and whatever else says that one has failed.

use super::causes;
use super::contexts::UeContexts;
use super::service::{self, Route};
use crate::Direction::{Down, Up};
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::time::Span;
use crate::capture::{Origin, Side};
use crate::carrier::common::context::Context;
use crate::event::PathId;
use crate::framing::cause::{Notice, Subject};

const RESPONSE_TIME: Span = Span::seconds(60);

/// The requests that wait, by their sender and stream, with the status once that has come.
pub(super) struct Responses(Table<(PathId, Side, u32), (Route, Option<u16>)>);

impl Responses {
    pub fn new(budget: &Budget) -> Self {
        Self(Table::within(budget, "sbi-streams", RESPONSE_TIME))
    }

    pub fn expect(&mut self, origin: &Origin<'_>, stream: u32, route: Route) {
        self.0.insert(
            (origin.path, origin.sender, stream),
            origin.time,
            (route, None),
        );
    }

    pub fn status(&mut self, origin: &Origin<'_>, stream: u32, status: u16) {
        if let Some(waiting) = self
            .0
            .get(&(origin.path, origin.sender.other(), stream), origin.time)
        {
            waiting.1 = Some(status);
        }
    }

    /// The first piece of any body, which is empty where headers end their stream. The bodies that
    /// matter here are short enough for one.
    pub fn body(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        stream: u32,
        body: &[u8],
        contexts: &mut UeContexts,
    ) {
        let Some((route, Some(status))) = self
            .0
            .remove(&(origin.path, origin.sender.other(), stream), origin.time)
        else {
            if let Some((Route::Activation(ue), _)) =
                self.0.peek(&(origin.path, origin.sender, stream))
                && let Some(number) = service::number_in(body)
            {
                contexts.identify(cx, origin, *ue, number);
            } else if let Some(ue) =
                service::failed_transfer_in(body).filter(|&ue| contexts.knows(ue))
            {
                let notice = Notice::new("N1N2TransferFailureNotification", None);
                contexts.refuse(
                    cx,
                    origin,
                    (ue, Up),
                    Subject::Paging,
                    notice,
                    service::problem_in(body),
                );
            }
            return;
        };
        let has_failed =
            status >= 400 || memchr::memmem::find(body, b"SMS_DELIVERY_FAILED").is_some();
        let (to, subject, name) = match route {
            Route::Activation(ue) if !has_failed => return contexts.activated(cx, origin, ue),
            _ if !has_failed => return,
            Route::MayCarrySms(ue, Up) => {
                ((ue, Down), Subject::Signalling, "a response to sendsms")
            }
            Route::MayCarrySms(ue, Down) => (
                (ue, Up),
                Subject::Signalling,
                "a response to N1N2MessageTransfer",
            ),
            Route::Activation(ue) => (
                (ue, Down),
                Subject::SmsService,
                "a response to the activation of SMS",
            ),
            _ => return,
        };
        let notice = Notice::new(name, Some(causes::STATUS.of(status)));
        contexts.refuse(cx, origin, to, subject, notice, service::problem_in(body));
    }

    /// RST_STREAM from the side that was to respond.
    pub fn reset(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        stream: u32,
        error: u8,
        contexts: &mut UeContexts,
    ) {
        if let Some((Route::MayCarrySms(ue, direction), None)) = self
            .0
            .remove(&(origin.path, origin.sender.other(), stream), origin.time)
        {
            let notice = Notice::new("RST_STREAM", Some(causes::ERROR.of(error)));
            contexts.refuse(
                cx,
                origin,
                (ue, direction.reverse()),
                Subject::Signalling,
                notice,
                None,
            );
        }
    }
}
