//! Reads the state of a RISC-V program out of the machine's memory, and puts it into words.

use std::ops::Range;

use super::dwarf::{Variables, Viewpoint};
use super::elf::{Executable, FIRST_ADDRESS};
use super::encode::REGISTERS;
use super::isa::{self, Instruction, Pointer, Register, Service};
use super::symbols::{Symbol, Symbols};
use crate::machine::{Address, Machine, devices};

/// Addresses on the stack have this bit, so that no overflow can reach anything else.
pub const STACK_MARK: u32 = 1 << 30;

/// The registers that pass arguments, from number [`FIRST_ARGUMENT`] on.
pub type Arguments = [u32; 8];
pub const FIRST_ARGUMENT: usize = Register::A0.0 as usize;

/// A RISC-V program in the machine's memory, as the interpreter runs it.
pub struct Guest {
    pub(super) program: Executable,
    pub(super) stack: Range<u32>,
    pub(super) heap: Range<u32>,
    /// The word that holds the program counter.
    pub(super) counter: usize,
    /// The interpreter passes here once for each instruction, before it runs it.
    pub fetched: Address,
    /// With its registers and its map.
    pub(super) interpreter_words: usize,
    pub(super) constants: usize,
}

/// What a word of a RISC-V program holds.
pub enum Part {
    Code,
    Data,
}

/// Why the machine faulted.
pub enum Ending {
    Status(i32),
    Fault(String),
}

/// What a program that has faulted might do with more of.
pub enum Lack {
    Stack,
    Devices,
}

impl Guest {
    pub fn start(&self) -> u32 {
        self.program.start
    }

    /// At [`Guest::fetched`], the address of the instruction that is about to run.
    pub fn pc(&self, machine: &Machine) -> u32 {
        machine.memory()[self.counter] as u32 / 32 * 4
    }

    /// The bit address of register `number`.
    pub fn register_cell(&self, number: usize) -> Address {
        Address(32 * (REGISTERS + number) as u64)
    }

    fn register(&self, machine: &Machine, Register(number): Register) -> u32 {
        machine.word_at(self.register_cell(number as usize)) as u32
    }

    /// Sizes in words, by name.
    pub fn sizes(&self) -> [(&'static str, usize); 6] {
        [
            ("interpreter", self.interpreter_words),
            ("code", self.program.code.len() / 4),
            ("constants", self.constants),
            ("data", self.program.data.len() / 4),
            ("stack", self.stack.len() / 4),
            ("heap", self.heap.len() / 4),
        ]
    }

    fn instruction(&self, pc: u32) -> Option<Instruction> {
        self.program.instruction(pc)
    }

    pub fn disassembly(&self, pc: u32) -> Option<String> {
        Some(self.instruction(pc)?.to_string())
    }

    /// The instruction at `pc` calls a function.
    pub fn calls(&self, pc: u32) -> bool {
        matches!(self.instruction(pc), Some(Instruction::Jal(rd, _) | Instruction::Jalr(rd, _)) if rd != Register::ZERO)
    }

    /// The instruction at `pc` jumps to a register, and calls nothing.
    pub fn may_return(&self, pc: u32) -> bool {
        matches!(self.instruction(pc), Some(Instruction::Jalr(Register::ZERO, _)))
    }

    /// a0 to a7.
    pub fn arguments(&self, machine: &Machine) -> Arguments {
        std::array::from_fn(|index| self.register(machine, Register(Register::A0.0 + index as u32)))
    }

    pub fn stack_pointer(&self, machine: &Machine) -> u32 {
        self.register(machine, Register::SP)
    }

    /// The name of the function at `pc`, and where it starts.
    pub fn function(&self, pc: u32) -> (&str, u32) {
        self.program.symbols.function(pc).map_or(("?", 0), |symbol| (&symbol.name, symbol.address))
    }

    pub fn functions(&self) -> &[Symbol] {
        &self.program.symbols.functions
    }

    pub fn variables(&self) -> &[Symbol] {
        &self.program.symbols.variables
    }

    /// `pc`, unless it lies in a prologue. Then it is the instruction after that, at which the
    /// function's arguments are in their places.
    pub fn past_prologue(&self, pc: u32) -> u32 {
        let symbols = &self.program.symbols;
        let end = symbols.function(pc).and_then(|function| symbols.prologue_end(function));
        let leaves = |pc| match self.instruction(pc) {
            Some(Instruction::Jal(rd, _) | Instruction::Jalr(rd, _)) => rd == Register::ZERO,
            other => matches!(other, Some(Instruction::Branch(..)) | None),
        };
        // Code that decides something first may never come there.
        let end = end.filter(|&end| end > pc && !(pc..end).step_by(4).any(leaves));
        end.filter(|_| !self.typed().is_optimised(pc)).unwrap_or(pc)
    }

    /// The first instruction of the body of each function called `name`, inlined copies included.
    pub fn bodies(&self, name: &str) -> Vec<u32> {
        let symbols = self.functions().iter().filter(|symbol| symbol.name == name);
        let mut starts: Vec<u32> =
            symbols.map(|symbol| self.past_prologue(symbol.address)).collect();
        for copy in self.typed().functions().filter(|copy| copy.name == name && copy.entry != 0) {
            // This is the rest of a function whose start has been inlined.
            let is_part = !copy.is_inlined && self.function(copy.entry).0.contains(".part.");
            let start = if copy.is_inlined { copy.entry } else { self.past_prologue(copy.entry) };
            starts.extend((!is_part).then_some(start));
        }
        starts.sort_unstable();
        starts.dedup();
        starts
    }

    pub fn viewpoint(&self, pc: u32) -> Viewpoint {
        Viewpoint { pc, line: self.line(pc).map(|(_, number)| number) }
    }

    /// The C pointer to a bit of the program's data.
    pub fn pointer_to(&self, Address(bit): Address) -> Option<u32> {
        let byte = u32::try_from(bit / 8).ok()?;
        self.owns(byte as usize / 4)
            .map(|_| if self.stack.contains(&byte) { byte | STACK_MARK } else { byte })
    }

    pub fn typed(&self) -> &Variables {
        &self.program.symbols.typed
    }

    /// The register or the variable at a bit address.
    pub fn describe(&self, address: Address) -> Option<String> {
        let register =
            (0..isa::REGISTERS.len()).find(|&number| self.register_cell(number) == address);
        let variable = || {
            self.program.symbols.variables.iter().find_map(|symbol| {
                match address.0.checked_sub(8 * u64::from(symbol.address))? {
                    0 => Some(symbol.name.clone()),
                    offset => (offset < 8 * u64::from(symbol.bytes))
                        .then(|| format!("{}'{offset}", symbol.name)),
                }
            })
        };
        register.map(|number| format!("${}", isa::REGISTERS[number])).or_else(variable)
    }

    /// The word holds the program's code or its variables, and is not the interpreter's.
    pub fn owns(&self, word: usize) -> Option<Part> {
        let inside = |range: &Range<u32>| range.contains(&(4 * word as u32));
        let is_data = [&self.program.data, &self.heap, &self.stack].into_iter().any(inside);
        inside(&self.program.code).then_some(Part::Code).or(is_data.then_some(Part::Data))
    }

    /// The file and the number of the line at `pc`.
    pub fn line(&self, pc: u32) -> Option<(&str, u32)> {
        self.program.symbols.line(pc).map(|line| (&*line.file, line.number))
    }

    /// The first instruction of a line in each function that has it, past any prologue.
    pub fn line_starts(&self, is_wanted: impl Fn(&str, u32) -> bool) -> Vec<u32> {
        let Symbols { statements, lines, .. } = &*self.program.symbols;
        let statements = statements.iter().filter(|start| is_wanted(&start.file, start.line));
        let mut starts: Vec<u32> = statements.map(|start| start.address).collect();
        if starts.is_empty() {
            let lines = lines.iter().filter(|line| is_wanted(&line.file, line.number));
            starts.extend(lines.map(|line| line.addresses.start));
        }
        starts.iter_mut().for_each(|start| *start = self.past_prologue(*start));
        starts.dedup_by_key(|pc| self.function(*pc).1);
        starts
    }

    /// As in `main at life.c:12`.
    pub fn place(&self, pc: u32) -> String {
        let line = self.line(pc).map(|(file, number)| format!(" at {file}:{number}"));
        format!("{}{}", self.function(pc).0, line.unwrap_or_default())
    }

    /// For a machine that has faulted. The counter has then passed the instruction, which has changed nothing.
    pub fn ending(&self, machine: &Machine) -> Ending {
        let pc = self.pc(machine).wrapping_sub(4);
        let Some(instruction) = self.instruction(pc) else {
            return Ending::Fault(format!(
                "the program has left its code\n{}",
                self.caller(machine, pc).trim_start_matches('\n')
            ));
        };
        let address = |Pointer(base, offset)| self.register(machine, base).wrapping_add(offset);
        let cause = match instruction {
            Instruction::Service(Service::Fail, _) => return Ending::Status(self.register(machine, Register::A0) as i32),
            Instruction::Load { from, bytes, .. } => self.bad_access("load from", address(from), bytes),
            Instruction::Store { to, bytes, .. } => self.bad_access("store to", address(to), bytes),
            Instruction::Jal(_, target) => bad_jump(target),
            Instruction::Jalr(_, target) => bad_jump(address(target) & !1),
            Instruction::Ecall => "ecall, and there is no operating system".into(),
            Instruction::Ebreak => "ebreak: a trap, such as the compiler puts where it has seen a null pointer or undefined behaviour".into(),
            _ => "an illegal instruction".into(),
        };
        Ending::Fault(format!(
            "{cause}\n  in {}, pc {pc:#x}: {instruction}{}",
            self.place(pc),
            self.caller(machine, pc)
        ))
    }

    pub fn lack(&self, machine: &Machine) -> Option<Lack> {
        let (Pointer(base, offset), bytes) =
            match self.instruction(self.pc(machine).wrapping_sub(4))? {
                Instruction::Load { from, bytes, .. } => (from, bytes),
                Instruction::Store { to, bytes, .. } => (to, bytes),
                _ => return None,
            };
        match self.register(machine, base).wrapping_add(offset) {
            address if self.is_under_the_stack(address) => Some(Lack::Stack),
            address => (address >= devices::FIRST && bytes == 4 && address.is_multiple_of(4))
                .then_some(Lack::Devices),
        }
    }

    fn is_under_the_stack(&self, address: u32) -> bool {
        (STACK_MARK / 2..STACK_MARK | self.stack.start).contains(&address)
    }

    /// A line for the last call, if that was made by another function.
    fn caller(&self, machine: &Machine, pc: u32) -> String {
        let call = self.register(machine, Register::RA).wrapping_sub(4);
        let known = self.calls(call)
            && self.function(call) != self.function(pc)
            && self.line(call).is_some();
        if known { format!("\n  after the call in {}", self.place(call)) } else { String::new() }
    }

    fn bad_access(&self, access: &str, address: u32, bytes: u32) -> String {
        let access = format!("a {access} {address:#x}");
        if address < FIRST_ADDRESS {
            format!("a null pointer: {access}")
        } else if self.is_under_the_stack(address) {
            format!("the stack has run out of its {} bytes: {access}", self.stack.len())
        } else if self.program.code.contains(&address) {
            format!("{access}, which is in the code; data belongs in .rodata or .data")
        } else if !address.is_multiple_of(bytes) {
            format!("a misaligned access: {access} of {bytes} bytes")
        } else if address >= devices::FIRST && bytes < 4 {
            format!(
                "{access}, which is outside the program's memory; a device takes only a whole word of 32 bits, and this access is narrower"
            )
        } else {
            format!("{access}, which is outside the program's memory")
        }
    }
}

fn bad_jump(target: u32) -> String {
    match target {
        ..FIRST_ADDRESS => format!("a null pointer: a jump to {target:#x}"),
        _ if !target.is_multiple_of(4) => format!("a misaligned jump to {target:#x}"),
        _ => format!("a jump to {target:#x}, which is outside the code"),
    }
}
