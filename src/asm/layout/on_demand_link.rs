//! Appends the routines and literals that a program uses, after its own lines.
//!
//! The order is that of Mazonka's assembler, and a program's image depends on it. Every word that
//! names something without an address yet is an open reference, and they are kept as a stack. The
//! *last* one is served first: if it names a routine, the whole routine is appended, and the open
//! references in its words go on top of the stack. So what a routine needs follows it at once, and
//! what the program's first line needs comes last.
//!
//! A reference may be a sum or a calculation, and then each of its parts is a reference. A part is
//! searched only once, which keeps the work linear however constants share their parts.

use super::evaluate::Literal;
use super::expand::Expander;
use crate::asm::diagnostic::Result;
use crate::asm::map::Frame;
use crate::asm::origin::{FrameId, Origin};
use crate::asm::syntax::{Global, Slot};
use crate::asm::value::{Node, NodeId, Value};

pub fn append(expander: &mut Expander) -> Result<()> {
    let syntax = expander.eval.syntax;
    let mut appended = vec![false; syntax.routines.len()];
    let mut searched = Vec::new();
    while let Some(id) = expander.wanted.pop() {
        let nodes = &expander.eval.object.nodes;
        let mut first_visit = || {
            searched.resize(nodes.len(), false);
            !std::mem::replace(&mut searched[id.0 as usize], true)
        };
        match nodes.get(id) {
            Node::Sum(a, _) if first_visit() => expander.wanted.push(a),
            Node::Binary(_, a, b) if first_visit() => expander.wanted.extend([a, b]),
            Node::Open(name, first_use) if expander.eval.globals[name.index()] == Some(id) => {
                if let Some(Global::InRoutine(index) | Global::PlacedConstant(Some(index))) =
                    syntax.globals.get(name)
                    && !std::mem::replace(&mut appended[index as usize], true)
                {
                    let routine = &syntax.routines[index as usize];
                    let name = routine.name;
                    let site = routine.span;
                    expander.open_frame(Frame { parent: FrameId::ROOT, name, site, routine: true });
                    let frame = expander.eval.origin.frame;
                    expander
                        .eval
                        .object
                        .layout
                        .requests
                        .extend(first_use.map(|origin| (frame, origin)));
                    expander.statements(&routine.body)?;
                }
            }
            Node::Literal(index) => {
                let placed = place_literal(expander, id, index);
                expander.tolerate(placed)?;
            }
            _ => {}
        }
    }
    Ok(())
}

fn place_literal(expander: &mut Expander, id: NodeId, index: u32) -> Result<()> {
    let literal;
    (literal, expander.eval.origin) = expander.eval.literals[index as usize];
    let Origin { span, frame } = expander.eval.origin;
    let name = expander.eval.syntax.literal_pool;
    expander.open_frame(Frame { parent: frame, name, site: span, routine: true });
    let address = expander.eval.here();
    expander.eval.object.nodes.define(id, address);
    match literal {
        Literal::Cell(value) => expander.place(value, Slot::Data),
        Literal::Text(bytes) => {
            let mut bytes = bytes.iter().chain(&[0]);
            bytes.try_for_each(|&byte| expander.place(Value::known(byte.into()), Slot::Data))
        }
    }
}
