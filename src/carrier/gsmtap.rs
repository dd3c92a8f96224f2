//! GSMTAP.

use super::{CarrierReader, CarrierWriter, Context, Payload, Unwritable};
use crate::capture::write::Network;
use crate::event::Event;

#[derive(Default)]
pub(super) struct Reader;

impl CarrierReader for Reader {
    fn recognises(&self, _payload: &Payload<'_>) -> bool {
        false
    }

    fn read(&mut self, _cx: &mut Context<'_>, _payload: &Payload<'_>) {}
}

#[derive(Default)]
pub(super) struct Writer;

impl CarrierWriter for Writer {
    fn write(&mut self, _out: &mut Network, _event: &Event<'_>) -> Result<(), Unwritable> {
        Err(Unwritable("this carrier cannot be written yet".into()))
    }
}
