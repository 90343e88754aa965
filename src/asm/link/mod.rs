//! Fills in the words that referred ahead, and checks the assertions.

pub mod argument_rule;

use std::sync::Arc;

use crate::asm::diagnostic::{self, Diagnostic, Result};
use crate::asm::map::Layout;
use crate::asm::names::Name;
use crate::asm::origin::Origin;
use crate::asm::syntax::{Slot, Syntax};
use crate::asm::value::{Base, Failure, NodeId, Nodes, Operator, Value};
use crate::machine::Width;
use argument_rule::ArgumentRules;

/// A program that is laid out, with some words still to be filled in.
pub struct Object {
    pub width: Width,
    pub words: Vec<u64>,
    pub layout: Layout,
    pub nodes: Nodes,
    pub assertions: Vec<(NodeId, Origin, Arc<str>)>,
    /// Addresses that `ADDRESS_BITS` must cover beside the image.
    pub reaches: Vec<(NodeId, Origin)>,
    /// The program's own constants outside every macro.
    pub constants: Vec<(Name, NodeId)>,
    pub uses_address_bits: bool,
    pub rules: ArgumentRules,
    /// The program asked for the pins.
    pub pins: bool,
    /// Words that hold a signed offset, to which the node's value must be added.
    fixups: Vec<(u32, NodeId)>,
}

impl Object {
    pub fn new(width: Width) -> Self {
        Self {
            width,
            words: Vec::new(),
            layout: Layout::default(),
            nodes: Nodes::default(),
            assertions: Vec::new(),
            reaches: Vec::new(),
            constants: Vec::new(),
            uses_address_bits: false,
            rules: ArgumentRules::default(),
            pins: false,
            fixups: Vec::new(),
        }
    }

    /// How many things are kept that are not words.
    pub fn records(&self) -> usize {
        let Layout { frames, labels, .. } = &self.layout;
        self.nodes.len() + frames.len() + labels.len() + self.assertions.len() + self.reaches.len()
    }

    pub fn error(&self, origin: Origin, message: impl Into<String>) -> Box<Diagnostic> {
        Diagnostic::error(origin.span, message).called_from(self.layout.calls(origin.frame))
    }

    pub fn undefined(&self, syntax: &Syntax, name: Name, origin: Origin) -> Box<Diagnostic> {
        let help = syntax.suggest(
            name,
            "",
            syntax.names.all().filter(|&other| syntax.globals.get(other).is_some()),
        );
        let dot = syntax.find_macro(name).map(|_| diagnostic::missing_dot(&syntax.names[name]));
        let help = dot.or(help);
        self.error(origin, format!("`{}` is not defined", &syntax.names[name])).help(help)
    }

    pub fn place(&mut self, value: Value, slot: Slot, origin: Origin) -> Result<()> {
        let word = match (value.base, i64::try_from(value.offset)) {
            (Base::Node(node), offset) => {
                let node = if offset.is_ok() { node } else { self.nodes.store(value) };
                self.fixups.push((self.words.len() as u32, node));
                offset.unwrap_or(0) as u64
            }
            _ => self.fit(value.offset, origin)?,
        };
        self.words.push(word);
        self.layout.origins.push(origin);
        self.layout.roles.push((slot, value.sort));
        Ok(())
    }

    fn fit(&self, number: i128, origin: Origin) -> Result<u64> {
        let width = self.width;
        width.fit(number).ok_or_else(|| {
            self.error(origin, format!("{number} does not fit in a word of {width} bits"))
        })
    }

    fn solve(&mut self, syntax: &Syntax, node: NodeId, origin: Origin) -> Result<i128> {
        self.nodes.solve(node).map_err(|failure| match failure {
            Failure::Undefined(name, named_at) => {
                self.undefined(syntax, name, named_at.unwrap_or(origin))
            }
            Failure::Other(cause) => self.error(origin, cause),
        })
    }

    /// The highest address that `%reach` asks for, and where. One without a value is left to `link`.
    pub fn furthest_reach(&mut self) -> Option<(i128, Origin)> {
        let reaches = self.reaches.iter();
        let solved =
            reaches.filter_map(|&(node, origin)| Some((self.nodes.solve(node).ok()?, origin)));
        solved.rev().max_by_key(|&(address, _)| address)
    }

    pub fn link(&mut self, syntax: &Syntax) -> Result<()> {
        for (node, origin) in std::mem::take(&mut self.reaches) {
            self.solve(syntax, node, origin)?;
        }
        // A word that does not fit is often the result of what an assertion can name.
        let fixed = self.fix_words(syntax);
        for (node, origin, message) in std::mem::take(&mut self.assertions) {
            match self.solve(syntax, node, origin) {
                Ok(0) => return Err(self.error(origin, &*message)),
                Ok(_) => {}
                Err(error) => return fixed.and(Err(error)),
            }
        }
        fixed
    }

    fn fix_words(&mut self, syntax: &Syntax) -> Result<()> {
        for (word, node) in std::mem::take(&mut self.fixups) {
            let (offset, origin) =
                (self.words[word as usize] as i64, self.layout.origins[word as usize]);
            let number = Operator::Add.apply(self.solve(syntax, node, origin)?, offset.into());
            self.words[word as usize] =
                self.fit(number.map_err(|cause| self.error(origin, cause))?, origin)?;
        }
        Ok(())
    }
}
