//! Names, as small numbers.

use std::hash::BuildHasher;
use std::ops::Index;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A word of the text, and whether a program or a library wrote it. The two have separate
/// labels, constants and macros, so neither can break the other by taking a name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(u32);

impl Name {
    pub fn in_library(self) -> bool {
        self.0 & 1 == 1
    }

    /// The same word on the other side.
    pub fn twin(self) -> Self {
        Self(self.0 ^ 1)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The text of every name, by its number.
#[derive(Default)]
pub struct Names {
    texts: Texts,
    /// A word's number with its hash, so that growing the table does not read every word again.
    numbers: HashTable<(u32, u32)>,
}

/// The words, one after another.
#[derive(Default)]
struct Texts {
    joined: String,
    ends: Vec<u32>,
}

impl Texts {
    fn get(&self, number: usize) -> &str {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.joined[start as usize..self.ends[number] as usize]
    }

    fn push(&mut self, text: &str) -> u32 {
        self.joined.push_str(text);
        self.ends.push(self.joined.len() as u32);
        self.ends.len() as u32 - 1
    }
}

impl Names {
    pub fn intern(&mut self, text: &str, in_library: bool) -> Name {
        /// The table tells entries apart by the top seven bits of their hashes.
        const TAG_SHIFT: u32 = u32::BITS - 7;
        // Large sources number their labels. Those that differ only in the last character land
        // side by side in the table, and so share its cache lines.
        let (&last, stem) = text.as_bytes().split_last().unwrap_or((&0, &[]));
        let hash = (FxBuildHasher.hash_one(stem) as u32)
            .wrapping_add(u32::from(last) << TAG_SHIFT | u32::from(last));
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let same = |&(number, other): &(u32, u32)| {
            other == hash && self.texts.get(number as usize) == text
        };
        let entry = self.numbers.entry(widen(hash), same, |&(_, hash)| widen(hash));
        let (number, _) = *entry.or_insert_with(|| (self.texts.push(text), hash)).get();
        Name(2 * number + u32::from(in_library))
    }

    /// One more than the largest [`Name::index`].
    pub fn bound(&self) -> usize {
        2 * self.texts.ends.len()
    }

    pub fn all(&self) -> impl Iterator<Item = Name> {
        (0..self.bound() as u32).map(Name)
    }

    /// What `name` refers to among the `known`: its own side's, or else the other's. A library's
    /// names that start with `_` are its own.
    pub fn resolve(&self, name: Name, known: impl Fn(Name) -> bool) -> Option<Name> {
        let visible = |&twin: &Name| known(twin) && !self.is_private(twin);
        if known(name) { Some(name) } else { Some(name.twin()).filter(visible) }
    }

    pub fn is_private(&self, name: Name) -> bool {
        name.in_library() && self[name].starts_with('_')
    }
}

impl Index<Name> for Names {
    type Output = str;

    fn index(&self, name: Name) -> &str {
        self.texts.get(name.index() / 2)
    }
}
