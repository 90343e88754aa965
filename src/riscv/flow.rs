//! What can be learnt of a program by following its code: its constants, its calls and its stack.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use super::elf::Executable;
use super::isa::{Instruction, Operand, Operation, Pointer, Register};

/// The values that a register may have, if they are few and known.
type Values = Option<BTreeSet<u32>>;
type Registers = [Values; 32];

const MOST_VALUES: usize = 64;
/// Bytes that `__riscv_save_N`, which is called through t0, may take.
const SAVED_REGISTERS: u32 = 64;
/// A call keeps sp, gp, tp and s0 to s11.
const PRESERVED: u32 = 0x0ffc_031d;

/// A call, or a jump to another function.
pub struct Call {
    /// `None` if it is through a pointer.
    pub callee: Option<u32>,
    /// a0 to a3.
    pub arguments: Vec<Values>,
}

pub struct Function<'a> {
    pub name: &'a str,
    pub calls: Vec<Call>,
    frame: u32,
}

pub struct Flow<'a> {
    /// By address.
    pub functions: BTreeMap<u32, Function<'a>>,
    start: u32,
}

/// The most stack that the calls take, with each function on it at most once.
#[derive(Clone, Copy, Default)]
pub struct Stack {
    pub bytes: u32,
    /// It may take any amount more, by recursion or an array of variable length.
    pub unbounded: bool,
}

impl<'a> Flow<'a> {
    pub fn of(program: &'a Executable) -> Self {
        let symbols = program.symbols.functions.iter();
        let starts: BTreeMap<u32, &str> = symbols
            .filter(|symbol| {
                program.code.contains(&symbol.address) && symbol.address.is_multiple_of(4)
            })
            .map(|symbol| (symbol.address, &*symbol.name))
            .collect();
        let ends = starts.keys().skip(1).chain([&program.code.end]);
        let pointers = program.words[program.data.start as usize / 4..].iter().copied();
        let pointers =
            pointers.filter(|word| program.code.contains(word) && word.is_multiple_of(4)).collect();
        let mut walk = Walk { program, pointers, global_pointer: None };
        let functions = starts
            .iter()
            .zip(ends)
            .map(|((&start, name), &end)| (start, walk.function(name, start..end)));
        Self { functions: functions.collect(), start: program.start }
    }

    pub fn stack(&self) -> Stack {
        let calls = self.functions.values().flat_map(|function| &function.calls);
        let called: BTreeSet<u32> =
            calls.filter_map(|call| call.callee).chain([self.start]).collect();
        let pointed_at: Vec<u32> =
            self.functions.keys().copied().filter(|start| !called.contains(start)).collect();
        let mut unbounded = !self.functions.contains_key(&self.start);
        // A circle through a pointer is only a guess, and so is not taken for recursion.
        let mut known = HashMap::new();
        self.functions
            .keys()
            .for_each(|&start| _ = self.depth(start, &[], &mut known, &mut unbounded));
        let bytes = self.depth(self.start, &pointed_at, &mut HashMap::new(), &mut false);
        Stack { bytes, unbounded }
    }

    /// `known` holds `None` for a function that is under way.
    fn depth(
        &self,
        start: u32,
        pointed_at: &[u32],
        known: &mut HashMap<u32, Option<u32>>,
        unbounded: &mut bool,
    ) -> u32 {
        let Some(function) = self.functions.get(&start) else { return 0 };
        if let Some(depth) = known.get(&start) {
            return depth.unwrap_or(0);
        }
        known.insert(start, None);
        let mut deepest = 0;
        for call in &function.calls {
            *unbounded |= call.callee.is_some_and(|callee| known.get(&callee) == Some(&None));
            for &callee in if call.callee.is_some() { call.callee.as_slice() } else { pointed_at } {
                deepest = deepest.max(self.depth(callee, pointed_at, known, unbounded));
            }
        }
        *unbounded |= function.frame == u32::MAX;
        let depth =
            deepest.saturating_add(if function.frame == u32::MAX { 0 } else { function.frame });
        known.insert(start, Some(depth));
        depth
    }
}

struct Walk<'a> {
    program: &'a Executable,
    /// Addresses of code that the data holds, such as a `switch` jumps to.
    pointers: BTreeSet<u32>,
    /// The start-up code, which comes first, sets it.
    global_pointer: Values,
}

impl Walk<'_> {
    /// Propagates constants through the function until nothing changes.
    fn function<'a>(&mut self, name: &'a str, code: Range<u32>) -> Function<'a> {
        let mut entry = Registers::default();
        (entry[0], entry[Register::GP.0 as usize]) =
            (Some([0].into()), self.global_pointer.clone());
        let (mut states, mut pending) =
            (BTreeMap::from([(code.start, entry)]), BTreeSet::from([code.start]));
        while let Some(pc) = pending.pop_first() {
            let (after, successors) = self.step(pc, &states[&pc], &code);
            for next in
                successors.into_iter().filter(|next| code.contains(next) && next.is_multiple_of(4))
            {
                let merged = states.get(&next).map_or(after.clone(), |old| {
                    std::array::from_fn(|r| union(&old[r], &after[r]))
                });
                if states.get(&next) != Some(&merged) {
                    states.insert(next, merged);
                    pending.insert(next);
                }
            }
        }
        let mut function = Function { name, calls: Vec::new(), frame: 0 };
        if name.starts_with("__riscv_save") || name.starts_with("__riscv_restore") {
            return function;
        }
        for (&pc, state) in &states {
            let value = |register: Register| {
                state[register.0 as usize].as_ref().and_then(|values| values.first().copied())
            };
            let mut call =
                |callee| function.calls.push(Call { callee, arguments: state[10..14].to_vec() });
            let mut taken = 0;
            match self.program.instruction(pc) {
                Some(Instruction::Jal(Register::T0, _)) => taken = SAVED_REGISTERS,
                Some(Instruction::Jal(rd, target))
                    if rd != Register::ZERO || !code.contains(&target) =>
                {
                    call(Some(target))
                }
                Some(Instruction::Jalr(rd, Pointer(base, offset)))
                    if rd != Register::ZERO || ![Register::RA, Register::T0].contains(&base) =>
                {
                    call(value(base).map(|base| base.wrapping_add(offset)));
                }
                Some(Instruction::Calculate(operation, Register::SP, Register::SP, operand)) => {
                    let amount = match operand {
                        Operand::Constant(amount) => Some(amount),
                        Operand::Register(register) => value(register),
                    };
                    taken = match (operation, amount) {
                        (Operation::Add, Some(amount)) => (amount as i32).min(0).unsigned_abs(),
                        (Operation::Sub, amount) => amount.unwrap_or(u32::MAX),
                        _ => 0,
                    };
                }
                _ => {}
            }
            function.frame = function.frame.saturating_add(taken);
            if self.global_pointer.is_none() && !function.calls.is_empty() {
                self.global_pointer = state[Register::GP.0 as usize].clone();
            }
        }
        function
    }

    /// The registers after the instruction at `pc`, and where it may lead.
    fn step(&self, pc: u32, before: &Registers, code: &Range<u32>) -> (Registers, Vec<u32>) {
        let (mut after, program) = (before.clone(), self.program);
        let Some(instruction) = program.instruction(pc) else { return (after, Vec::new()) };
        let each = |base: Register, change: &dyn Fn(u32) -> Option<u32>| -> Values {
            before[base.0 as usize].as_ref()?.iter().map(|&value| change(value)).collect()
        };
        if let Some(rd) = instruction.destination() {
            after[rd.0 as usize] = match instruction {
                Instruction::Constant(_, value) => Some([value].into()),
                Instruction::Calculate(Operation::Add, _, base, Operand::Constant(offset)) => {
                    each(base, &|value| Some(value.wrapping_add(offset)))
                }
                Instruction::Load { from: Pointer(base, offset), bytes: 4, .. } => {
                    each(base, &|value| {
                        let address = Some(value.wrapping_add(offset))
                            .filter(|at| program.constants.contains(at))?;
                        Some(program.words[address as usize / 4])
                    })
                }
                _ => None,
            };
        }
        let successors = match instruction {
            Instruction::Branch(.., target) => vec![pc + 4, target],
            Instruction::Jal(Register::ZERO, target) => vec![target],
            Instruction::Jalr(Register::ZERO, Pointer(Register::RA, _)) => Vec::new(),
            Instruction::Jalr(Register::ZERO, _) => {
                self.pointers.range(code.start + 4..code.end).copied().collect()
            }
            Instruction::Jal(Register::RA, _) | Instruction::Jalr(Register::RA, _) => {
                (0..32).filter(|r| PRESERVED >> r & 1 == 0).for_each(|r| after[r] = None);
                vec![pc + 4]
            }
            _ => vec![pc + 4],
        };
        (after, successors)
    }
}

fn union(a: &Values, b: &Values) -> Values {
    Some(a.as_ref()? | b.as_ref()?).filter(|all| all.len() <= MOST_VALUES)
}
