//! Boxes that are filled again, for values that come and go in bursts too long for the allocator's
//! quick path.

const MAX_SPARE: usize = 64;

pub(crate) struct Spare<T>(Vec<Box<T>>);

impl<T> Default for Spare<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Spare<T> {
    #[inline(always)]
    pub fn boxed(&mut self, value: T) -> Box<T> {
        let Some(mut boxed) = self.0.pop() else {
            return Box::new(value);
        };
        *boxed = value;
        boxed
    }

    #[inline]
    pub fn keep(&mut self, used: Box<T>) {
        if self.0.len() < MAX_SPARE {
            self.0.push(used);
        }
    }
}
