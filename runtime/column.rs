//! Where the cells of a variable are stored.

/// The cells of a variable with `D` indices, side by side. Each holds its value less `least`.
pub struct Column<const D: usize> {
    pub first: usize,
    pub width: usize,
    pub least: i64,
    pub extents: [(i64, i64); D],
}

impl<const D: usize> Column<D> {
    /// No run reads outside the extents where the result matters, so the nearest cell will do.
    #[inline]
    fn offset(&self, indices: [i64; D]) -> usize {
        let dimensions = self.extents.iter().zip(indices);
        let place = dimensions.fold(0, |place, (&(low, high), index)| {
            place * (high - low + 1) + (index.clamp(low, high) - low)
        });
        self.first + self.width * place as usize
    }
}

impl Step<'_> {
    #[inline]
    pub fn get_cell<const D: usize>(&self, column: Column<D>, indices: [i64; D]) -> i64 {
        let bits = self.before.bits(column.offset(indices), column.width);
        column.least.wrapping_add(bits as i64)
    }

    #[inline]
    pub fn set_cell<const D: usize>(&mut self, column: Column<D>, indices: [i64; D], value: i64) {
        let bits = value.wrapping_sub(column.least) as u64;
        self.after.set_bits(column.offset(indices), column.width, bits);
    }
}

#[inline]
fn mask(width: usize) -> u64 {
    u64::MAX >> (64 - width)
}

/// An index that a caller gave.
#[track_caller]
pub fn checked_index(index: i64, low: i64, high: i64) -> i64 {
    assert!((low..=high).contains(&index), "the index {index} is outside {low}..={high}");
    index
}
