//! The computed table: a direct-mapped cache of operation results that grows with use.

use allocator_api2::{vec, vec::Vec};
use hugealloc::HugeAlloc;

use super::store::{Edge, prefetch};

#[derive(Clone, Copy)]
pub enum Operation {
    And = 1,
    Xor,
    IfThenElse,
    Exists,
    AndExists,
    Restrict,
    Intersects,
    Prime,
    Unprime,
    Image,
    Preimage,
    Fire,
    Saturate,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Key([u32; 3]);

impl Key {
    /// Each operand leaves bits 29 and 30 clear; the operation goes there.
    #[inline(always)]
    pub fn new(operation: Operation, first: Edge, second: Edge, third: u32) -> Key {
        let code = operation as u32;
        Key([first.bits() | (code & 3) << 29, second.bits() | (code >> 2) << 29, third])
    }
}

#[derive(Clone, Copy)]
#[repr(align(16))]
struct Entry<'e> {
    key: Key,
    result: Edge<'e>,
}

impl Entry<'_> {
    const VACANT: Self = Entry { key: Key([0; 3]), result: Edge::TRUE };
}

pub struct Cache<'e> {
    /// On huge pages where the system has them: each look-up goes to a random place.
    entries: Vec<Entry<'e>, HugeAlloc>,
    shift: u32,
}

impl<'e> Cache<'e> {
    pub const ENTRY_BYTES: usize = size_of::<Entry<'e>>();

    pub fn new() -> Self {
        Cache::with_bits(12)
    }

    fn with_bits(bits: u32) -> Self {
        Cache { entries: vec![in HugeAlloc; Entry::VACANT; 1 << bits], shift: u64::BITS - bits }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline(always)]
    fn slot(&self, Key([first, second, third]): Key) -> usize {
        let pair = u64::from(first) << 32 | u64::from(second);
        let mixed = (pair ^ pair >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            ^ u64::from(third).wrapping_mul(0xc2b2_ae3d_27d4_eb4f);
        (mixed >> self.shift) as usize
    }

    #[inline(always)]
    pub fn prefetch(&self, key: Key) {
        prefetch(&self.entries[self.slot(key)]);
    }

    #[inline(always)]
    pub fn get(&self, key: Key) -> Option<Edge<'e>> {
        let entry = &self.entries[self.slot(key)];
        (entry.key == key).then_some(entry.result)
    }

    #[inline(always)]
    pub fn put(&mut self, key: Key, result: Edge<'e>) -> Edge<'e> {
        let slot = self.slot(key);
        self.entries[slot] = Entry { key, result };
        result
    }

    pub fn clear(&mut self) {
        self.entries.fill(Entry::VACANT);
    }

    pub fn double(&mut self) {
        let old = std::mem::replace(self, Cache::with_bits(u64::BITS - self.shift + 1));
        for entry in old.entries.into_iter().filter(|entry| entry.key != Entry::VACANT.key) {
            self.put(entry.key, entry.result);
        }
    }
}
