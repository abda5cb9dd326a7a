//! Variables packed into several words.

#[derive(Clone, Copy, PartialEq)]
struct State([u64; WORDS]);

impl State {
    const BLANK: State = State([0; WORDS]);

    /// The word that has this bit, with the next one above it.
    #[inline]
    fn pair(&self, bit: usize) -> u128 {
        let above = self.0.get(bit / 64 + 1).copied().unwrap_or(0);
        (u128::from(above) << 64) | u128::from(self.0[bit / 64])
    }

    #[inline]
    fn bits(&self, first: usize, width: usize) -> u64 {
        (self.pair(first) >> (first % 64)) as u64 & mask(width)
    }

    #[inline]
    fn set_bits(&mut self, first: usize, width: usize, bits: u64) {
        let change = u128::from((self.bits(first, width) ^ bits) & mask(width)) << (first % 64);
        self.0[first / 64] ^= change as u64;
        if let Some(above) = self.0.get_mut(first / 64 + 1) {
            *above ^= (change >> 64) as u64;
        }
    }
}
