//! Orders a graph once, and then runs it a clock at a time.
//!
//! Most of a system is idle on most clocks. So the operations that only one module's registers
//! need form a group, which sleeps from when its registers stop changing until an input does.

use std::collections::BTreeSet;

use super::graph::{Code, Graph, Id, Node};

/// A value for every [`Id`], so that no index needs a check.
type Values = [u64; 1 << Id::BITS];

#[derive(Clone, Copy)]
struct Operation {
    node: Node,
    result: Id,
}

struct Group {
    operations: Vec<Operation>,
    registers: Vec<(Id, Id)>,
    /// What it reads from outside, with the values at which it fell asleep.
    inputs: Vec<(Id, u64)>,
    asleep: bool,
}

pub struct Schedule {
    values: Box<Values>,
    /// The operations that are watched, or that several groups need.
    common: Vec<Operation>,
    groups: Vec<Group>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    Nobody,
    Group(usize),
    Everybody,
}

impl Schedule {
    /// The `watched` nodes are up to date after each [`Schedule::settle`].
    pub fn new(graph: &Graph, watched: impl IntoIterator<Item = Id>) -> Self {
        let mut owners = vec![Owner::Nobody; graph.nodes.len()];
        let claim = |owners: &mut [Owner], id: Id, owner| {
            let shared = ![Owner::Nobody, owner].contains(&owners[id as usize]);
            owners[id as usize] = if shared { Owner::Everybody } else { owner };
        };
        watched.into_iter().for_each(|id| claim(&mut owners, id, Owner::Everybody));
        for (group, registers) in graph.registers.iter().enumerate() {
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
        let group = |(number, registers): (usize, &Vec<(Id, Id)>)| {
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
                .map(|id| (id, 0))
                .collect();
            Group { operations, registers: registers.clone(), inputs, asleep: false }
        };
        let mut values: Box<Values> =
            vec![0; 1 << Id::BITS].try_into().expect("the length is that of the array");
        values.iter_mut().zip(&graph.nodes).for_each(|(value, node)| *value = node.data);
        let groups =
            graph.registers.iter().enumerate().filter(|(_, registers)| !registers.is_empty());
        Self { values, common: operations(Owner::Everybody), groups: groups.map(group).collect() }
    }

    #[inline]
    pub fn get(&self, id: Id) -> u64 {
        self.values[id as usize]
    }

    #[inline]
    pub fn set(&mut self, id: Id, value: u64) {
        self.values[id as usize] = value;
    }

    #[inline]
    pub fn settle(&mut self) {
        run(&self.common, &mut self.values);
    }

    /// A rising edge, after [`Schedule::settle`].
    #[inline]
    pub fn tick(&mut self) {
        let values = &mut *self.values;
        for group in &mut self.groups {
            if group.asleep
                && group
                    .inputs
                    .iter()
                    .fold(0, |differs, &(id, old)| differs | values[id as usize] ^ old)
                    == 0
            {
                continue;
            }
            run(&group.operations, values);
            group.asleep = group
                .registers
                .iter()
                .all(|&(register, next)| values[register as usize] == values[next as usize]);
            if group.asleep {
                group.inputs.iter_mut().for_each(|(id, old)| *old = values[*id as usize]);
            }
        }
        for group in self.groups.iter().filter(|group| !group.asleep) {
            group
                .registers
                .iter()
                .for_each(|&(register, next)| values[register as usize] = values[next as usize]);
        }
    }
}

#[inline]
fn run(operations: &[Operation], values: &mut Values) {
    for Operation { node: Node { code, operands, data }, result } in operations {
        let operand = |n: usize| values[operands[n] as usize];
        let (a, b) = (operand(0), operand(1));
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
