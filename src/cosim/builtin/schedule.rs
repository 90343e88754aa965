//! Orders a graph once, and then runs it a clock at a time.
//!
//! Most of a system is idle on most clocks. So the operations that only one module's registers
//! need form a group, which sleeps from when its registers stop changing until an input does.

use std::collections::BTreeSet;

use super::graph::{Code, Graph, Id, Node};

/// A value for every [`Id`], so that no index needs a check.
pub type Values = [u64; 1 << Id::BITS];

/// A node, and where its value goes.
#[derive(Clone, Copy)]
pub struct Operation {
    pub node: Node,
    pub result: Id,
}

/// The registers of one module, with the operations that only they need.
pub struct Group {
    pub operations: Vec<Operation>,
    pub registers: Vec<(Id, Id)>,
    /// What it reads from outside, each with the place of the value at which it fell asleep.
    pub inputs: Vec<(Id, Id)>,
    /// The place that says whether it sleeps. A core is too busy to try.
    pub asleep: Id,
    pub may_sleep: bool,
}

/// All that one clock does, in order.
pub struct Schedule {
    pub nodes: Vec<Node>,
    /// The operations that are watched, or that several groups need.
    pub common: Vec<Operation>,
    #[cfg_attr(not(feature = "jit"), expect(dead_code, reason = "only the compiler reads it"))]
    pub watched: Vec<Id>,
    pub groups: Vec<Group>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    Nobody,
    Group(usize),
    Everybody,
}

impl Schedule {
    /// After each clock, the `watched` operations hold what they were before it.
    pub fn new(graph: &Graph, watched: impl IntoIterator<Item = Id>) -> Self {
        let mut owners = vec![Owner::Nobody; graph.nodes.len()];
        let claim = |owners: &mut [Owner], id: Id, owner| {
            let shared = ![Owner::Nobody, owner].contains(&owners[id as usize]);
            owners[id as usize] = if shared { Owner::Everybody } else { owner };
        };
        let watched: Vec<Id> = watched.into_iter().collect();
        watched.iter().for_each(|&id| claim(&mut owners, id, Owner::Everybody));
        for (group, (_, registers)) in graph.registers.iter().enumerate() {
            registers.iter().for_each(|&(_, next)| claim(&mut owners, next, Owner::Group(group)));
        }
        for (id, node) in graph.nodes.iter().enumerate().rev() {
            if let owner @ (Owner::Group(_) | Owner::Everybody) = owners[id] {
                node.operands.iter().for_each(|&operand| claim(&mut owners, operand, owner));
            }
        }

        // Within a level, equal codes stand together: the processor then guesses the next one well.
        let mut levels = vec![0; graph.nodes.len()];
        for (id, node) in graph.nodes.iter().enumerate().filter(|(_, node)| node.code > Code::State)
        {
            levels[id] = 1 + node
                .operands
                .iter()
                .map(|&operand| levels[operand as usize])
                .max()
                .unwrap_or(0);
        }
        let operations = |owner| {
            let nodes = (0..)
                .zip(&graph.nodes)
                .filter(|&(id, node)| owners[id as usize] == owner && node.code > Code::State);
            let mut operations: Vec<Operation> =
                nodes.map(|(result, &node)| Operation { node, result }).collect();
            operations
                .sort_by_key(|operation| (levels[operation.result as usize], operation.node.code));
            operations
        };
        let mut spare = graph.nodes.len() as Id..;
        let mut place = || spare.next().expect("there are few nodes");
        let mut group = |number, in_core: bool, registers: &[(Id, Id)]| {
            let operations = operations(Owner::Group(number));
            let read = operations
                .iter()
                .flat_map(|operation| operation.node.operands)
                .chain(registers.iter().map(|pair| pair.1));
            let outside = |&id: &Id| {
                graph.nodes[id as usize].code != Code::Constant
                    && operations.iter().all(|operation| operation.result != id)
                    && registers.iter().all(|&(register, _)| register != id)
            };
            let inputs = read
                .filter(outside)
                .collect::<BTreeSet<Id>>()
                .into_iter()
                .map(|id| (id, place()))
                .collect();
            Group {
                operations,
                registers: registers.into(),
                inputs,
                asleep: place(),
                may_sleep: !in_core,
            }
        };
        let groups =
            graph.registers.iter().enumerate().filter(|(_, (_, registers))| !registers.is_empty());
        Self {
            nodes: graph.nodes.clone(),
            common: operations(Owner::Everybody),
            watched,
            groups: groups
                .map(|(number, (in_core, registers))| group(number, *in_core, registers))
                .collect(),
        }
    }

    pub fn power_up(&self) -> Box<Values> {
        let mut values: Box<Values> =
            vec![0; 1 << Id::BITS].try_into().expect("the length is that of the array");
        values.iter_mut().zip(&self.nodes).for_each(|(value, node)| *value = node.data);
        values
    }

    /// Works out what is watched.
    pub fn settle(&self, values: &mut Values) {
        run(&self.common, values);
    }

    /// Settles the logic, and gives the registers a rising edge.
    pub fn interpret(&self, values: &mut Values) {
        self.settle(values);
        let same = |values: &Values, pairs: &[(Id, Id)]| {
            pairs
                .iter()
                .fold(0, |differs, &(a, b)| differs | values[a as usize] ^ values[b as usize])
                == 0
        };
        for group in &self.groups {
            if values[group.asleep as usize] == 1 && same(values, &group.inputs) {
                continue;
            }
            run(&group.operations, values);
            let asleep = group.may_sleep && same(values, &group.registers);
            values[group.asleep as usize] = asleep.into();
            if asleep {
                group
                    .inputs
                    .iter()
                    .for_each(|&(id, old)| values[old as usize] = values[id as usize]);
            }
        }
        for group in &self.groups {
            if values[group.asleep as usize] == 0 {
                group.registers.iter().for_each(|&(register, next)| {
                    values[register as usize] = values[next as usize]
                });
            }
        }
    }
}

#[inline]
fn run(operations: &[Operation], values: &mut Values) {
    for Operation { node: Node { code, operands, data }, result } in operations {
        let operand = |n: usize| values[operands[n] as usize];
        let a = operand(0);
        let b = operand(1);
        values[*result as usize] = match code {
            Code::Table => {
                data.wrapping_shr((a | b << 1 | operand(2) << 2 | operand(3) << 3) as u32) & 1
            }
            Code::Choose => std::hint::select_unpredictable(a != 0, b, operand(2)),
            Code::Equal => u64::from(a == b),
            Code::Less => u64::from(a < b),
            Code::Bit => a.wrapping_shr(*data as u32) & 1,
            Code::Join => a.wrapping_shl(*data as u32) | b,
            Code::Add => a.wrapping_add(b) & data,
            Code::Subtract => a.wrapping_sub(b) & data,
            Code::And => a & b,
            Code::Or => a | b,
            Code::Xor => a ^ b,
            Code::ShiftLeft => a.wrapping_shl(b as u32) & data,
            Code::ShiftRight => a.wrapping_shr(b as u32) & data,
            Code::Constant | Code::State => *data,
        };
    }
}
