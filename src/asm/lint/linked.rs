//! What the checks ask about a linked program.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::asm::diagnostic::Diagnostic;
use crate::asm::link::Object;
use crate::asm::link::argument_rule::ArgumentRule;
use crate::asm::map::Label;
use crate::asm::names::Names;
use crate::asm::origin::{FrameId, Origin};
use crate::asm::source::{Sources, Span};
use crate::asm::syntax::{Slot, Usage};
use crate::asm::value::Sort;

/// A program whose words all have their values.
pub struct Linked<'a> {
    pub object: &'a Object,
    pub names: &'a Names,
    sources: &'a Sources,
    /// The words that macros were given as cells, and those among them that they write.
    pub cells: FxHashSet<usize>,
    pub written: FxHashSet<usize>,
    /// The first words of the arrays that `.put` writes to.
    pub filled: FxHashSet<usize>,
    /// It has `.deref` or the like, or writes into instructions of its own.
    pub follows_pointers: bool,
    calls: FxHashMap<FrameId, Vec<&'a ArgumentRule>>,
}

impl<'a> Linked<'a> {
    pub fn new(object: &'a Object, names: &'a Names, sources: &'a Sources) -> Self {
        let words = |usages: &[Usage]| {
            let rules = object.rules.arguments.iter().filter(|rule| usages.contains(&rule.usage));
            rules
                .filter_map(|rule| usize::try_from(rule.number? >> object.width.shift()).ok())
                .collect()
        };
        let cells = words(&[Usage::Reads, Usage::Writes, Usage::Tests, Usage::Text]);
        let written = words(&[Usage::Writes]);
        let filled = FxHashSet::default();
        let calls = FxHashMap::default();
        let mut linked =
            Self { object, names, sources, cells, written, filled, follows_pointers: false, calls };
        for rule in object.rules.arguments.iter().filter(|rule| !rule.trusted) {
            linked.calls.entry(rule.frame).or_default().push(rule);
            linked.follows_pointers |=
                matches!(&names[rule.called], "deref" | "toref" | "next" | "prev");
            if rule.usage == Usage::Writes && linked.is_array(rule) {
                linked.filled.extend(linked.word_of(rule));
            }
        }
        let own = |word: usize| {
            word < object.layout.own_words.min(object.words.len()) && !linked.built_in(word)
        };
        let raw =
            (0..object.words.len()).filter(|&word| own(word) && linked.role(word).0 == Slot::B);
        let mut changed = raw
            .map(|b| (object.words[b] >> object.width.shift()) as usize)
            .chain(linked.written.iter().copied());
        let rewrites = changed
            .any(|word| own(word) && matches!(linked.role(word).0, Slot::A | Slot::B | Slot::C));
        linked.follows_pointers |= rewrites;
        linked
    }

    /// The word in which an argument starts, if it is an address.
    pub fn word_of(&self, rule: &ArgumentRule) -> Option<usize> {
        usize::try_from(rule.number? >> self.object.width.shift()).ok()
    }

    pub fn is_array(&self, rule: &ArgumentRule) -> bool {
        matches!((&self.names[rule.called], &self.names[rule.parameter]), ("get" | "put", "A"))
    }

    /// The arguments of a call that the program has written.
    pub fn arguments_of(&self, call: FrameId) -> impl Iterator<Item = &'a ArgumentRule> {
        self.calls.get(&call).into_iter().flatten().copied()
    }

    pub fn text(&self, span: Span) -> &str {
        let line = self.sources.line(span);
        let range = (span.start - line.start) as usize..(span.end - line.start) as usize;
        line.text.get(range).unwrap_or_default()
    }

    pub fn role(&self, word: usize) -> (Slot, Sort) {
        self.object.layout.roles[word]
    }

    pub fn origin(&self, word: usize) -> Origin {
        self.object.layout.origins[word]
    }

    /// The built-in library wrote the line of `word`.
    pub fn built_in(&self, word: usize) -> bool {
        self.sources.is_built_in(self.origin(word).span)
    }

    pub fn labels_at(&self, word: usize) -> impl Iterator<Item = &Label> {
        let labels = &self.object.layout.labels;
        let rest = &labels[labels.partition_point(|label| (label.word as usize) < word)..];
        rest.iter().take_while(move |label| label.word as usize == word)
    }

    pub fn labelled(&self, word: usize) -> bool {
        self.labels_at(word).next().is_some()
    }

    /// `frame` and the calls around it.
    pub fn frames(&self, frame: FrameId) -> impl Iterator<Item = FrameId> {
        self.object.layout.chain(frame).map(|(id, _)| id)
    }

    pub fn warning(&self, origin: Origin, message: String, help: String) -> Diagnostic {
        self.object.error(origin, message).help(help).softened()
    }
}
