//! Whether a link in the core goes on bringing answers. MAP gives a message ten minutes, which few
//! traces last, but a request that is passed over while later ones are answered has been dropped.

use super::diagnosis::unanswered;
use super::leg::FinishedLeg;
use crate::base::bounded::Table;
use crate::base::time::{Span, Time};
use crate::event::PathId;
use crate::track::recorder::Recorder;
use crate::track::transfer::{Kind, Outcome};

const MAX_PATHS: usize = 8192;

#[derive(Default)]
struct Answers {
    /// The frame of the latest request that was answered.
    asked: u64,
    /// The frame of the latest answer whose request was not seen: the link shares its load.
    stray: u64,
}

pub(super) struct Answering(Table<PathId, Answers>);

impl Default for Answering {
    fn default() -> Self {
        Self(Table::new(MAX_PATHS, Span::seconds(3600)))
    }
}

impl Answering {
    /// Takes a leg in the core.
    pub fn note(&mut self, leg: &FinishedLeg, now: Time) {
        if let Some(answer) = leg.answer {
            let path = self
                .0
                .get_or_insert_with(leg.conversation.path, now, Answers::default);
            match leg.request {
                Some(request) => path.asked = path.asked.max(request.frame),
                None => path.stray = path.stray.max(answer.frame),
            }
        }
    }

    /// The reason, if it has had no answer for longer than a phone waits.
    pub fn passed_over(&self, leg: &FinishedLeg, recorder: &mut Recorder) -> Option<String> {
        let request = leg
            .request
            .filter(|_| leg.is_core() && leg.outcome == Outcome::Incomplete)?;
        let (path, limits) = (leg.conversation.path, recorder.settings.limits);
        // A delivery waits for paging and for the phone first.
        let limit = match leg.kind {
            Kind::Mo => limits.tr1m_max,
            Kind::Mt => limits.mt_answer + limits.tc1_max,
            _ => return None,
        };
        let (answers, waited) = (
            self.0.peek(&path)?,
            leg.finished - recorder.steady(request.time),
        );
        let is_passed_over = answers.asked > request.frame && answers.stray < request.frame;
        (is_passed_over && waited > limit && !recorder.gap_after(path, request.frame)).then(|| {
            format!(
                "{} in {waited}, while later requests on that link were answered",
                unanswered(leg)
            )
        })
    }
}
