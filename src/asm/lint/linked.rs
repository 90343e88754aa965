//! What the checks ask about a linked program.

use rustc_hash::FxHashSet;

use crate::asm::diagnostic::Diagnostic;
use crate::asm::link::Object;
use crate::asm::names::Names;
use crate::asm::origin::{FrameId, Origin};
use crate::asm::source::{Sources, Span};
use crate::asm::syntax::{Slot, Usage};
use crate::asm::value::Sort;

pub struct Linked<'a> {
    pub object: &'a Object,
    pub names: &'a Names,
    sources: &'a Sources,
    /// The words that macros were given as cells, and those among them that they write.
    pub cells: FxHashSet<usize>,
    pub written: FxHashSet<usize>,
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
        Self { object, names, sources, cells, written: words(&[Usage::Writes]) }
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

    pub fn labelled(&self, word: usize) -> bool {
        self.object.layout.labels.binary_search_by_key(&word, |label| label.word as usize).is_ok()
    }

    /// `frame` and the calls around it.
    pub fn frames(&self, frame: FrameId) -> impl Iterator<Item = FrameId> {
        self.object.layout.chain(frame).map(|(id, _)| id)
    }

    pub fn warning(&self, origin: Origin, message: String, help: String) -> Diagnostic {
        self.object.error(origin, message).help(help).softened()
    }
}
