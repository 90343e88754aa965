//! Finds out whether a program reaches for a device: whether an address from 0x80000000 on can come
//! to a load or a store of a word. A large number alone is no sign, for it may be just a number.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::elf::Executable;
use super::flow::PRESERVED;
use super::isa::{Instruction, Operand, Operation, Pointer, Register};
use crate::machine::devices::FIRST;

/// What lies above is a null pointer less a small offset.
const DEVICES: Range<u32> = FIRST..0xffff_f800;
/// What lies above may be a negative offset from an address in memory.
const BASES: Range<u32> = FIRST..0xff00_0000;
const ARGUMENTS: Range<usize> = 10..18;
const FRAME_POINTER: Register = Register(8);

/// What a register holds, on one path through a function.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Value {
    #[default]
    Unknown,
    Known(u32),
    /// A device's address, plus an index.
    Indexed,
    /// What the function got in this register, plus anything.
    Argument(usize),
}

impl Value {
    fn is_device(self) -> bool {
        matches!(self, Self::Known(address) if DEVICES.contains(&address) && address.is_multiple_of(4))
            || self == Self::Indexed
    }

    fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::Known(a), Self::Known(b)) => Self::Known(a.wrapping_add(b)),
            (Self::Known(base), _) | (_, Self::Known(base)) if BASES.contains(&base) => {
                Self::Indexed
            }
            (Self::Indexed, _) | (_, Self::Indexed) => Self::Indexed,
            (Self::Argument(register), Self::Known(_)) => Self::Argument(register),
            _ => Self::Unknown,
        }
    }
}

/// The registers, and the words of the frame by their offsets from s0, as code without optimisation uses them.
#[derive(Clone, Default)]
struct State {
    registers: [Value; 32],
    frame: BTreeMap<u32, Value>,
}

/// A function's start, and the register of one of its arguments.
type Parameter = (u32, usize);

/// Follows a program's values, to find whether it reaches a device.
struct Search<'a> {
    program: &'a Executable,
    global_pointer: Value,
    found: bool,
    /// The parameters that are used as addresses, and those that get a device's.
    dereferenced: BTreeSet<Parameter>,
    given_a_device: BTreeSet<Parameter>,
    /// For each parameter, those of the callers that are passed on to it.
    passed_from: BTreeMap<Parameter, Vec<Parameter>>,
}

pub fn are_used(program: &Executable) -> bool {
    let mut search = Search {
        program,
        global_pointer: Value::Unknown,
        found: false,
        dereferenced: BTreeSet::new(),
        given_a_device: BTreeSet::new(),
        passed_from: BTreeMap::new(),
    };
    let mut starts: BTreeSet<u32> =
        program.symbols.functions.iter().map(|symbol| symbol.address).collect();
    starts.extend([program.start, program.code.end]);
    starts.iter().zip(starts.iter().skip(1)).for_each(|(&start, &end)| search.walk(start..end));
    let mut pending: Vec<Parameter> = search.dereferenced.iter().copied().collect();
    while let Some(parameter) = pending.pop() {
        search.found |= search.given_a_device.contains(&parameter);
        pending.extend(search.passed_from.remove(&parameter).unwrap_or_default());
    }
    search.found
}

impl Search<'_> {
    /// Visits each instruction once, by the first path that leads to it.
    fn walk(&mut self, code: Range<u32>) {
        let mut entry = State::default();
        entry.registers[Register::ZERO.index()] = Value::Known(0);
        entry.registers[Register::GP.index()] = self.global_pointer;
        ARGUMENTS.for_each(|register| entry.registers[register] = Value::Argument(register));
        let mut visited = BTreeSet::new();
        let mut pending = vec![(code.start, entry)];
        while let Some((mut pc, mut state)) = pending.pop() {
            while let Some(instruction) =
                self.program.instruction(pc).filter(|_| code.contains(&pc) && visited.insert(pc))
            {
                self.apply(instruction, &mut state, &code);
                pc = match instruction {
                    Instruction::Jal(Register::ZERO, target) => target,
                    Instruction::Jalr(Register::ZERO, _) => break,
                    Instruction::Branch(.., target) => {
                        pending.push((target, state.clone()));
                        pc + 4
                    }
                    _ => pc + 4,
                };
            }
        }
    }

    fn apply(&mut self, instruction: Instruction, state: &mut State, code: &Range<u32>) {
        let registers = state.registers;
        let address = |Pointer(base, offset)| registers[base.index()].plus(Value::Known(offset));
        let mut result = Value::Unknown;
        match instruction {
            Instruction::Constant(_, value) => result = Value::Known(value),
            Instruction::Calculate(Operation::Add, _, base, Operand::Constant(offset)) => {
                result = address(Pointer(base, offset))
            }
            Instruction::Calculate(Operation::Add, _, base, Operand::Register(index)) => {
                result = registers[base.index()].plus(registers[index.index()]);
            }
            Instruction::Load { from, bytes: 4, .. } => {
                self.access(address(from), code.start);
                let in_frame = state.frame.get(&from.1).filter(|_| from.0 == FRAME_POINTER);
                result = in_frame.copied().unwrap_or_else(|| self.initial_pointer(address(from)));
            }
            Instruction::Store { value, to, bytes: 4 } => {
                self.access(address(to), code.start);
                if to.0 == FRAME_POINTER {
                    state.frame.insert(to.1, registers[value.index()]);
                }
            }
            Instruction::Jal(link, callee)
                if link == Register::RA || link == Register::ZERO && !code.contains(&callee) =>
            {
                self.call(code.start, callee, state);
            }
            Instruction::Jalr(Register::RA, _) => self.call(code.start, 0, state),
            _ => {}
        }
        match instruction.destination() {
            Some(Register::ZERO) | None => return,
            Some(Register::GP) => self.global_pointer = result,
            Some(FRAME_POINTER) => state.frame.clear(),
            Some(_) => {}
        }
        instruction.destination().iter().for_each(|rd| state.registers[rd.index()] = result);
    }

    /// What a variable holds at the start, if that may be a device's address.
    fn initial_pointer(&self, variable: Value) -> Value {
        let Value::Known(address) = variable else { return Value::Unknown };
        let word = self
            .program
            .words
            .get(address as usize / 4)
            .filter(|_| self.program.data.contains(&address));
        word.filter(|word| BASES.contains(word)).map_or(Value::Unknown, |&word| Value::Known(word))
    }

    fn access(&mut self, address: Value, function: u32) {
        self.found |= address.is_device();
        if let Value::Argument(register) = address {
            self.dereferenced.insert((function, register));
        }
    }

    fn call(&mut self, caller: u32, callee: u32, state: &mut State) {
        for register in ARGUMENTS {
            match state.registers[register] {
                Value::Argument(own) => {
                    self.passed_from.entry((callee, register)).or_default().push((caller, own))
                }
                value if value.is_device() => _ = self.given_a_device.insert((callee, register)),
                _ => {}
            }
        }
        let changed = (0..state.registers.len()).filter(|number| PRESERVED >> number & 1 == 0);
        changed.for_each(|number| state.registers[number] = Value::Unknown);
    }
}
