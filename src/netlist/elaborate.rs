//! Turns the syntax tree of a block into a module.

use std::collections::BTreeMap;

use rust_hdl::core::ast::{
    Verilog, VerilogBlockOrConditional as Otherwise, VerilogExpression as Tree, VerilogOp,
    VerilogOpUnary as Unary, VerilogStatement as Line,
};
use rust_hdl::core::atom::AtomKind;

use super::expr::{Expr, Kind, Op};
use super::module::{Instance, Module, Port, Register, Statement};
use super::survey::{Part, value_of};

/// What drives each wire so far, by its path, in the order of the first assignments.
type Drivers = Vec<(String, Expr)>;

pub fn module(part: &Part, name: &str) -> Module {
    let (mut walker, mut drivers) =
        (Walker { symbols: symbols(part), index: None }, Drivers::new());
    let (clocked, memory) = match &part.logic {
        Verilog::Combinatorial(logic) => (walker.block(logic, &mut drivers, true), None),
        Verilog::Custom(text) => (Vec::new(), Some(text.clone())),
        other => unimplemented!("{other:?}"),
    };
    let instances = part.parts.iter().filter(|inner| inner.register().is_none()).map(|inner| {
        let input = |(path, value): &(String, Expr)| {
            Some((path.strip_prefix(&inner.name)?.strip_prefix('$')?.to_owned(), value.clone()))
        };
        let inputs = drivers.iter().filter_map(input).collect();
        Instance { name: inner.name.clone(), module: module(inner, &inner.module), inputs }
    });
    let ports = part.ports().map(|net| Port {
        name: net.name.clone(),
        width: net.width as u32,
        output: net.kind == AtomKind::OutputParameter,
    });
    let registers = part.parts.iter().filter_map(|inner| {
        let output = inner.register()?;
        Some(Register {
            name: inner.name.clone(),
            width: output.width as u32,
            initial: output.value,
        })
    });
    Module {
        name: name.into(),
        ports: ports.collect(),
        instances: instances.collect(),
        wires: drivers.into_iter().filter(|(path, _)| !path.contains('$')).collect(),
        registers: registers.collect(),
        clocked,
        memory,
    }
}

/// What each path that rust-hdl may name stands for.
fn symbols(part: &Part) -> BTreeMap<String, Expr> {
    let own = part.nets.iter().map(|net| {
        let kind = match net.kind {
            AtomKind::Constant => Kind::Constant(net.value, Some(net.name.to_uppercase())),
            _ => Kind::Net(net.name.clone()),
        };
        (net.name.clone(), Expr { kind, width: net.width as u32 })
    });
    let inner = part.parts.iter().flat_map(|inner| {
        inner.ports().map(|port| {
            let (name, width) = match inner.register() {
                Some(output) => (inner.name.clone(), output.width),
                None => (format!("{}_{}", inner.name, port.name), port.width),
            };
            (
                format!("{}${}", inner.name, port.name),
                Expr { kind: Kind::Net(name), width: width as u32 },
            )
        })
    });
    own.chain(inner).collect()
}

struct Walker {
    symbols: BTreeMap<String, Expr>,
    /// The index of the loop that is being unrolled, and its value.
    index: Option<(String, usize)>,
}

impl Walker {
    /// Gives what the lines do to registers. What they do to wires goes into `drivers`.
    fn block(&mut self, lines: &[Line], drivers: &mut Drivers, outermost: bool) -> Vec<Statement> {
        lines.iter().flat_map(|line| self.line(line, drivers, outermost)).collect()
    }

    fn line(&mut self, line: &Line, drivers: &mut Drivers, outermost: bool) -> Vec<Statement> {
        match line {
            Line::Assignment(Tree::Signal(target), value) => {
                let path = self.resolve(target);
                let (target, value) = (&self.symbols[&path], self.expr(value));
                if let Some(register) = path.strip_suffix("$d") {
                    assert_eq!(target.width, value.width, "the width of {path}");
                    // A register keeps its value anyway.
                    let keeps = outermost && value == *target;
                    return if keeps {
                        Vec::new()
                    } else {
                        vec![Statement::Set(register.into(), value)]
                    };
                }
                match drivers.iter_mut().find(|(other, _)| *other == path) {
                    Some((_, driver)) => *driver = value,
                    None => drivers.push((path, value)),
                }
                Vec::new()
            }
            Line::Macro(lines) => self.block(lines, drivers, outermost),
            Line::Loop(each) => (each.from.as_usize()..each.to.as_usize())
                .flat_map(|value| {
                    self.index = Some((each.index.clone(), value));
                    self.block(&each.block, drivers, outermost)
                })
                .collect(),
            Line::If(choice) => {
                let otherwise = match &choice.otherwise {
                    Otherwise::Block(lines) => &lines[..],
                    Otherwise::Conditional(line) => std::slice::from_ref(&**line),
                    Otherwise::None => &[],
                };
                self.choice(self.expr(&choice.test), &choice.then, otherwise, drivers)
            }
            _ => unimplemented!("{line:?}"),
        }
    }

    fn choice(
        &mut self,
        test: Expr,
        then: &[Line],
        otherwise: &[Line],
        drivers: &mut Drivers,
    ) -> Vec<Statement> {
        if let Some(value) = test.value() {
            return self.block(if value != 0 { then } else { otherwise }, drivers, false);
        }
        let mut if_true = drivers.clone();
        let (first, second) =
            (self.block(then, &mut if_true, false), self.block(otherwise, drivers, false));
        assert_eq!(if_true.len(), drivers.len(), "a wire would be a latch");
        for (path, zero) in drivers {
            let (_, one) =
                if_true.iter().find(|(other, _)| other == path).expect("no wire is a latch");
            *zero = Expr::choice(test.clone(), one.clone(), zero.clone());
        }
        if first.is_empty() && second.is_empty() {
            Vec::new()
        } else {
            vec![Statement::If(test, first, second)]
        }
    }

    /// `path` without `$next`, and with any `[i - 1]` worked out.
    fn resolve(&self, path: &str) -> String {
        let path = path.strip_suffix("$next").unwrap_or(path);
        let Some((array, (index, field))) =
            path.split_once('[').and_then(|(a, b)| Some((a, b.split_once(']')?)))
        else {
            return path.into();
        };
        let term =
            |text: &str| self.loop_value(text).or(text.parse().ok()).expect("an index is known");
        let index = index.split_once('-').map_or_else(|| term(index), |(a, b)| term(a) - term(b));
        format!("{array}_{index}{field}")
    }

    fn loop_value(&self, name: &str) -> Option<usize> {
        self.index.as_ref().filter(|(index, _)| index == name).map(|&(_, value)| value)
    }

    fn expr(&self, tree: &Tree) -> Expr {
        match tree {
            // Only `true` and `false` stand alone. A number takes the width of its other side.
            Tree::Literal(literal) => {
                Expr { kind: Kind::Constant(value_of(literal), None), width: 1 }
            }
            Tree::Signal(path) => match self.loop_value(path) {
                Some(value) => Expr::constant(value as u64, 64),
                None => self.symbols[&self.resolve(path)].clone(),
            },
            Tree::Paren(inner) => self.expr(inner),
            Tree::Cast(inner, width) => match (self.expr(inner), *width as u32) {
                (inner, width)
                    if inner.width != width
                        && let Some(value) = inner.value() =>
                {
                    Expr::constant(value, width)
                }
                (inner, width) => inner.bits(0, width),
            },
            Tree::Unary(Unary::Not, inner) => self.expr(inner).inverted(),
            Tree::Unary(Unary::Any, inner) => self.expr(inner).reduced(Kind::Any),
            Tree::Unary(Unary::All, inner) => self.expr(inner).reduced(Kind::All),
            Tree::Binary(left, operator, right) => {
                let (op, left, mut right) = (op(operator), self.expr(left), self.expr(right));
                if !matches!(op, Op::Shl | Op::Shr) && right.value().is_some() {
                    right.width = left.width;
                }
                Expr::binary(op, left, right)
            }
            Tree::Index(bus, index) => self.expr(bus).bit(self.expr(index)),
            Tree::IndexReplace(bus, index, bit) => {
                let (bus, index) =
                    (self.expr(bus), self.expr(index).value().expect("a fixed bit") as u32);
                Expr::concat(vec![
                    bus.bits(index + 1, bus.width - index - 1),
                    self.expr(bit),
                    bus.bits(0, index),
                ])
            }
            _ => unimplemented!("{tree:?}"),
        }
    }
}

fn op(operator: &VerilogOp) -> Op {
    match operator {
        VerilogOp::Add => Op::Add,
        VerilogOp::Sub => Op::Sub,
        VerilogOp::LogicalAnd | VerilogOp::BitAnd => Op::And,
        VerilogOp::LogicalOr | VerilogOp::BitOr => Op::Or,
        VerilogOp::BitXor => Op::Xor,
        VerilogOp::Shl => Op::Shl,
        VerilogOp::Shr => Op::Shr,
        VerilogOp::Eq => Op::Eq,
        VerilogOp::Ne => Op::Ne,
        VerilogOp::Lt => Op::Lt,
        VerilogOp::Le => Op::Le,
        VerilogOp::Gt => Op::Gt,
        VerilogOp::Ge => Op::Ge,
        VerilogOp::Mul => unimplemented!("a product"),
    }
}
