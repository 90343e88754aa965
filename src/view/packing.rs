//! Keeps a recording small: short numbers, and one copy of what repeats.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// Seven bits a byte, lowest first. The top bit says that more follow.
pub fn put(bytes: &mut Vec<u8>, mut number: u64) {
    const MORE: u8 = 0x80;
    while number >= u64::from(MORE) {
        bytes.push(number as u8 | MORE);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// Numbers things in the order in which they are first seen.
pub struct Table<T>(FxHashMap<T, u64>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<T: Hash + Eq> Table<T> {
    pub fn number(&mut self, thing: T) -> u64 {
        let next = self.len();
        *self.0.entry(thing).or_insert(next)
    }

    pub fn len(&self) -> u64 {
        self.0.len() as u64
    }

    pub fn in_order(&self) -> Vec<&T> {
        let mut things: Vec<_> = self.0.iter().collect();
        things.sort_by_key(|&(_, number)| number);
        things.into_iter().map(|(thing, _)| thing).collect()
    }
}
