//! JSON objects one at a time, whether they follow one another or stand in an array.

use std::cell::Cell;
use std::fmt;
use std::io::{self, Read};

use serde::de::value::MapAccessDeserializer;
use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

/// The largest object that `decode --json` writes, a message of 255 parts, has a quarter of this.
const MAX_OBJECT: u64 = 1 << 20;

/// Calls `each` until it returns `false`.
pub(super) fn for_each(
    reader: impl Read,
    mut each: impl FnMut(&Value) -> bool,
) -> Result<(), serde_json::Error> {
    let left = Cell::new(MAX_OBJECT);
    let mut json = serde_json::Deserializer::from_reader(Limited {
        reader,
        left: &left,
    });
    let mut take = |value: Value| {
        left.set(MAX_OBJECT);
        each(&value)
    };
    loop {
        match json.end() {
            Err(more) if more.is_syntax() => json.deserialize_any(Objects(&mut take))?,
            end => return end,
        }
    }
}

/// Fails once it has given `left` octets.
struct Limited<'c, R> {
    reader: R,
    left: &'c Cell<u64>,
}

impl<R: Read> Read for Limited<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        let left = self.left.get().checked_sub(count as u64);
        let too_large = || io::Error::other("an object is larger than 1 MiB, which is the limit");
        self.left.set(left.ok_or_else(too_large)?);
        Ok(count)
    }
}

struct Objects<'f>(&'f mut dyn FnMut(Value) -> bool);

impl Objects<'_> {
    fn take<E: de::Error>(&mut self, value: Value) -> Result<(), E> {
        self.0(value)
            .then_some(())
            .ok_or_else(|| E::custom("stopped"))
    }
}

impl<'de> Visitor<'de> for Objects<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object, as `decode --json` writes")
    }

    fn visit_unit<E: de::Error>(mut self) -> Result<(), E> {
        self.take(Value::Null)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, members: A) -> Result<(), A::Error> {
        self.take(Value::deserialize(MapAccessDeserializer::new(members))?)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut entries: A) -> Result<(), A::Error> {
        while let Some(value) = entries.next_element()? {
            self.take(value)?;
        }
        Ok(())
    }
}
