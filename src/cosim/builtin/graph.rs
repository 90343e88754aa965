//! Flattens a netlist into one graph of operations, in which each comes after its operands.
//!
//! Equal operations are shared, and one-bit logic is packed into look-up tables, as on an FPGA.

use rustc_hash::FxHashMap;

use crate::netlist::{Action, Expr, Instance, Kind, Module, Op, Statement};

/// The index of a node.
pub type Id = u16;

/// The inputs of a look-up table. Unused ones are [`ZERO`].
const TABLE_INPUTS: usize = 4;
const ZERO: Id = 0;

/// What a node computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Code {
    /// `data`
    Constant,
    /// Set from outside: an input, a register, or the word that the memory has read.
    State,
    /// Bit `a + 2b + 4c + 8d` of `data`.
    Table,
    /// `if a { b } else { c }`
    Choose,
    Equal,
    Less,
    /// `a >> data & 1`
    Bit,
    /// `a << data | b`
    Join,
    /// The rest have their result masked with `data`.
    Add,
    Subtract,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

/// One operation, with its operands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node {
    pub code: Code,
    pub operands: [Id; TABLE_INPUTS],
    pub data: u64,
}

/// A value, and the place that gets it: a register and its next value, for one.
#[derive(Clone, Copy)]
pub struct Assignment {
    pub from: Id,
    pub to: Id,
}

/// The registers of one module.
pub struct Registers {
    pub are_in_core: bool,
    pub updates: Vec<Assignment>,
}

/// All the logic of a design.
#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub registers: Vec<Registers>,
    shared: FxHashMap<Node, Id>,
    nets: FxHashMap<String, Id>,
}

/// A module at its place in the hierarchy.
#[derive(Clone)]
pub struct Scope<'a> {
    top: &'a Module,
    path: Vec<&'a Instance>,
}

impl<'a> Scope<'a> {
    /// `names` are those of the instances that lead there.
    pub fn at(top: &'a Module, names: &[&str]) -> Self {
        names.iter().fold(Self { top, path: Vec::new() }, |scope, name| {
            let instance = scope.module().instances.iter().find(|instance| instance.name == *name);
            scope.inner(instance.expect("the system has this instance"))
        })
    }

    fn module(&self) -> &'a Module {
        self.path.last().map_or(self.top, |instance| &instance.module)
    }

    fn inner(&self, instance: &'a Instance) -> Self {
        Self { top: self.top, path: [&self.path[..], &[instance]].concat() }
    }
}

impl Graph {
    pub fn new(top: &Module) -> Self {
        let mut graph = Self::default();
        graph.constant(0);
        graph.add_registers(&Scope::at(top, &[]));
        graph
    }

    fn add_registers(&mut self, scope: &Scope) {
        let module = scope.module();
        let mut next = module
            .registers
            .iter()
            .map(|register| {
                (register.name.as_str(), (self.net(scope, &register.name), register.width))
            })
            .collect();
        self.clock(scope, &module.clocked, &mut next);
        let updates = module.registers.iter().map(|register| {
            let (mut value, _) = next[register.name.as_str()];
            // All registers change at once, so none may be another's next value.
            if self.nodes[value as usize].code == Code::State {
                value = self.node(Code::Or, &[value], u64::MAX);
            }
            Assignment { from: value, to: self.net(scope, &register.name) }
        });
        let updates = updates.collect();
        let are_in_core = scope.path.iter().any(|instance| instance.name == "core");
        self.registers.push(Registers { are_in_core, updates });
        module.instances.iter().for_each(|instance| self.add_registers(&scope.inner(instance)));
    }

    fn clock<'a>(
        &mut self,
        scope: &Scope,
        statements: &'a [Statement],
        next: &mut FxHashMap<&'a str, (Id, u32)>,
    ) {
        for statement in statements {
            match &statement.action {
                Action::For { unrolled, .. } => self.clock(scope, unrolled, next),
                Action::Set(register, value) => {
                    _ = next.insert(register, (self.expr(scope, value), value.width))
                }
                Action::If(test, then, otherwise) => {
                    let test = self.expr(scope, test);
                    let mut if_true = next.clone();
                    self.clock(scope, then, &mut if_true);
                    self.clock(scope, otherwise, next);
                    for (register, (value, width)) in next.iter_mut() {
                        *value = self.choose(test, if_true[register].0, *value, *width);
                    }
                }
            }
        }
    }

    /// A net that the module lacks is a state that nothing reads, and that stays 0.
    pub fn net(&mut self, scope: &Scope, name: &str) -> Id {
        let key = scope
            .path
            .iter()
            .map(|instance| instance.name.as_str())
            .chain([name])
            .collect::<Vec<_>>()
            .join(".");
        if let Some(&id) = self.nets.get(&key) {
            return id;
        }
        let module = scope.module();
        let mut outputs = module
            .instances
            .iter()
            .flat_map(|instance| instance.module.outputs().map(move |port| (instance, port)));
        let id = if let Some(wire) = module.wires.iter().find(|wire| wire.name == name) {
            self.expr(scope, &wire.value)
        } else if let Some((instance, port)) =
            outputs.find(|(instance, port)| instance.wire(&port.name) == name)
        {
            self.net(&scope.inner(instance), &port.name)
        } else if let Some((instance, outer)) = scope.path.split_last()
            && let Some(value) = instance.input(name)
        {
            self.expr(&Scope { top: scope.top, path: outer.to_vec() }, value)
        } else {
            let initial = module
                .registers
                .iter()
                .find(|register| register.name == name)
                .map_or(0, |register| register.initial);
            self.push(Node { code: Code::State, operands: [ZERO; TABLE_INPUTS], data: initial })
        };
        self.nets.insert(key, id);
        id
    }

    /// The `nets` side by side, lowest first, in a node that a rising edge does not change. All but
    /// the last are one bit wide.
    pub fn snapshot(&mut self, nets: &[Id]) -> Id {
        let joined =
            nets.iter().rev().copied().reduce(|high, low| self.node(Code::Join, &[high, low], 1));
        self.node(Code::Or, &[joined.unwrap_or(ZERO)], u64::MAX)
    }

    fn push(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        Id::try_from(self.nodes.len() - 1).expect("a system has a few thousand nodes")
    }

    fn node(&mut self, code: Code, operands: &[Id], data: u64) -> Id {
        let node = Node {
            code,
            operands: std::array::from_fn(|n| operands.get(n).copied().unwrap_or(ZERO)),
            data,
        };
        self.shared.get(&node).copied().unwrap_or_else(|| {
            let id = self.push(node);
            self.shared.insert(node, id);
            id
        })
    }

    fn constant(&mut self, value: u64) -> Id {
        self.node(Code::Constant, &[], value)
    }

    fn choose(&mut self, test: Id, one: Id, zero: Id, width: u32) -> Id {
        match width {
            _ if one == zero => one,
            1 => self.logic(&[test, one, zero], |bits| if bits[0] { bits[1] } else { bits[2] }),
            _ => self.node(Code::Choose, &[test, one, zero], 0),
        }
    }

    /// The table for `function` of the bits `operands`. It takes in as many of their own tables as fit.
    fn logic(&mut self, operands: &[Id], function: impl Fn(&[bool]) -> bool) -> Id {
        let node = |id: Id| self.nodes[id as usize];
        let leaves = |opened: usize| {
            let open = |(n, &id): (usize, &Id)| match node(id).code {
                Code::Table if opened >> n & 1 == 1 => node(id).operands.to_vec(),
                _ => vec![id],
            };
            let mut leaves: Vec<Id> = operands.iter().enumerate().flat_map(open).collect();
            leaves.retain(|&id| node(id).code != Code::Constant);
            leaves.sort_unstable();
            leaves.dedup();
            leaves
        };
        let cuts =
            (0..1 << operands.len()).map(leaves).filter(|leaves| leaves.len() <= TABLE_INPUTS);
        let tables = |leaves: &Vec<Id>| operands.iter().filter(|id| leaves.contains(id)).count();
        let inputs = cuts
            .min_by_key(|leaves| (tables(leaves), leaves.len()))
            .expect("the operands alone fit");
        let row = |row: u64| {
            let leaf = |id: Id| inputs.iter().position(|&input| input == id).map(|n| row >> n & 1);
            let plain = |id: Id| leaf(id).unwrap_or(node(id).data & 1);
            let value = |&id: &Id| match node(id) {
                Node { code: Code::Table, operands, data } if leaf(id).is_none() => {
                    data >> operands.iter().rev().fold(0, |index, &input| index << 1 | plain(input))
                        & 1
                        == 1
                }
                _ => plain(id) == 1,
            };
            u64::from(function(&operands.iter().map(value).collect::<Vec<_>>())) << row
        };
        match (&inputs[..], (0..1 << inputs.len()).map(row).sum()) {
            ([], table) => self.constant(table),
            (&[only], 0b10) => only,
            (_, table) => self.node(Code::Table, &inputs, table),
        }
    }

    fn not(&mut self, bit: Id) -> Id {
        self.logic(&[bit], |bits| !bits[0])
    }

    fn expr(&mut self, scope: &Scope, expr: &Expr) -> Id {
        let mask = expr.mask();
        match &expr.kind {
            Kind::Constant(value, _) => self.constant(*value),
            Kind::Net(name) => self.net(scope, name),
            Kind::Not(inner) => match (self.expr(scope, inner), self.constant(mask)) {
                (bit, _) if expr.width == 1 => self.not(bit),
                (bus, ones) => self.node(Code::Xor, &[bus, ones], mask),
            },
            Kind::Any(inner) => {
                let bus = self.expr(scope, inner);
                self.node(Code::Less, &[ZERO, bus], 0)
            }
            Kind::All(inner) => {
                let operands = [self.expr(scope, inner), self.constant(inner.mask())];
                self.node(Code::Equal, &operands, 0)
            }
            Kind::Binary(op, left, right) => {
                let a = self.expr(scope, left);
                let b = self.expr(scope, right);
                self.binary(*op, a, b, left.mask())
            }
            Kind::Choice(test, one, zero) => {
                let [test, one, zero] = [test, one, zero].map(|part| self.expr(scope, part));
                self.choose(test, one, zero, expr.width)
            }
            Kind::Slice(bus, low) => match (self.expr(scope, bus), low.value()) {
                (bus, Some(low)) if expr.width == 1 => self.node(Code::Bit, &[bus], low),
                (bus, _) => {
                    let low = self.expr(scope, low);
                    self.node(Code::ShiftRight, &[bus, low], mask)
                }
            },
            Kind::Concat(parts) => {
                parts.iter().fold(ZERO, |high, part| match self.expr(scope, part) {
                    low if high == ZERO => low,
                    low => self.node(Code::Join, &[high, low], part.width.into()),
                })
            }
        }
    }

    fn binary(&mut self, op: Op, a: Id, b: Id, mask: u64) -> Id {
        let (code, operands, inverted) = match (op, mask) {
            (Op::And, 1) => return self.logic(&[a, b], |bits| bits[0] && bits[1]),
            (Op::Or, 1) => return self.logic(&[a, b], |bits| bits[0] || bits[1]),
            (Op::Xor | Op::Ne, 1) => return self.logic(&[a, b], |bits| bits[0] != bits[1]),
            (Op::Eq, 1) => return self.logic(&[a, b], |bits| bits[0] == bits[1]),
            (Op::Add, _) => (Code::Add, [a, b], false),
            (Op::Sub, _) => (Code::Subtract, [a, b], false),
            (Op::And, _) => (Code::And, [a, b], false),
            (Op::Or, _) => (Code::Or, [a, b], false),
            (Op::Xor, _) => (Code::Xor, [a, b], false),
            (Op::Shl, _) => (Code::ShiftLeft, [a, b], false),
            (Op::Shr, _) => (Code::ShiftRight, [a, b], false),
            (Op::Eq | Op::Ne, _) => (Code::Equal, [a, b], op == Op::Ne),
            (Op::Lt | Op::Ge, _) => (Code::Less, [a, b], op == Op::Ge),
            (Op::Gt | Op::Le, _) => (Code::Less, [b, a], op == Op::Le),
        };
        let id = self.node(code, &operands, mask);
        if inverted { self.not(id) } else { id }
    }
}
