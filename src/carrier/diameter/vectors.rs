//! The keys in the Authentication-Information procedure of S6a (TS 29.272 5.2.3.1).

use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::base::time::Span;
use crate::capture::Origin;
use crate::carrier::common::context::Context;
use crate::framing::diameter::{HEADER_SIZE, Header, all, application, avp, flag};

const AUTHENTICATION_INFORMATION: u32 = 318;
const AUTHENTICATION_INFO: u32 = 1413;
const E_UTRAN_VECTOR: u32 = 1414;
const RAND: u32 = 1447;
const KASME: u32 = 1450;
const ANSWER_TIME: Span = Span::seconds(30);

pub(super) struct Vectors {
    /// Only the request names the subscriber. By the digest of the session, with its frames.
    requests: Table<u64, (Option<Digits>, Vec<u64>)>,
}

impl Vectors {
    pub fn new(budget: &Budget) -> Self {
        Self {
            requests: Table::within(budget, "s6a-requests", ANSWER_TIME),
        }
    }

    pub fn are_in(header: &Header) -> bool {
        (header.application, header.command) == (application::S6A, AUTHENTICATION_INFORMATION)
    }

    pub fn read(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        header: &Header,
        message: &[u8],
    ) {
        let avps = &message[HEADER_SIZE..];
        let session = digest(all(avps, avp::SESSION_ID).next());
        let frames = cx.frames_behind(origin);
        if header.flags & flag::REQUEST != 0 {
            let imsi = all(avps, avp::USER_NAME).find_map(Digits::from_ascii);
            self.requests.insert(session, origin.time, (imsi, frames));
            return;
        }
        let (imsi, asked_in) = self
            .requests
            .remove(&session, origin.time)
            .unwrap_or_default();
        let frames = [asked_in, frames].concat();
        for vector in all(avps, AUTHENTICATION_INFO).flat_map(|info| all(info, E_UTRAN_VECTOR)) {
            if let (Some(rand), Some(kasme)) = (value(vector, RAND), value(vector, KASME)) {
                cx.keys()
                    .learn_vector(rand, kasme, imsi, &frames, origin.time);
            }
        }
    }
}

fn value<const N: usize>(avps: &[u8], code: u32) -> Option<[u8; N]> {
    all(avps, code).next()?.try_into().ok()
}
