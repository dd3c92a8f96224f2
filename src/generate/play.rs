//! Synthetic traffic as events.

use std::io::Write;

use super::output::Output;
use super::traffic::{Action, Profile, Traffic};
use crate::Direction;
use crate::base::budget::Budget;
use crate::event::{Event, Sink, What};
use crate::script::core_network::{CoreLine, ScriptReader};

/// Far above the ids of the conversations with phones.
const FIRST_DIALOGUE: u64 = 1 << 62;
const STEPS_PER_UPDATE: u64 = 4096;

/// `progress` gets the number of transfers begun.
pub(super) fn play(
    profile: Profile,
    sink: &mut Output<impl Write>,
    progress: impl Fn(u64),
) -> Result<(), String> {
    let mut traffic = Traffic::new(profile);
    let (mut core, mut last_dialogue) = (ScriptReader::new(&Budget::default()), FIRST_DIALOGUE);
    for count in 0_u64.. {
        if count % STEPS_PER_UPDATE == 0 {
            progress(traffic.progress());
        }
        let step = traffic.next().map_err(|error| error.to_string())?;
        let Some(step) = step.filter(|_| !sink.has_stopped()) else {
            break;
        };
        let (time, conversation, octets) = (step.time, step.conversation, step.octets);
        // No line of a script is to blame for anything here.
        let frame = 0;
        sink.frame(frame, time);
        let what = match step.action {
            Action::ServiceRequest => What::ServiceRequest,
            Action::Cp(direction) => What::Cp {
                octets,
                direction: Some(direction),
                sapi: None,
            },
            Action::Release => What::Released {
                by: Some(Direction::Down),
                cause: None,
            },
            Action::Core(carrier, roles) => {
                let (path, nodes) = (conversation.path, roles.map(|role| (role, 1)));
                let line = CoreLine {
                    frame,
                    time,
                    path,
                    nodes,
                    last_id: &mut last_dialogue,
                    sink,
                };
                core.read(carrier, octets, line)?;
                continue;
            }
        };
        sink.event(&Event {
            frame,
            time,
            conversation,
            what,
        });
    }
    Ok(())
}
