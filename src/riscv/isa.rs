//! The instructions of RV32IM, and the interpreter's services.

use std::fmt;

pub const REGISTERS: [&str; 32] = [
    "zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0", "a1", "a2", "a3", "a4",
    "a5", "a6", "a7", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4",
    "t5", "t6",
];

/// One of x0 to x31.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register(pub u32);

impl Register {
    pub const ZERO: Self = Self(0);
    pub const RA: Self = Self(1);
    pub const SP: Self = Self(2);
    pub const GP: Self = Self(3);
    pub const T0: Self = Self(5);
    pub const A0: Self = Self(10);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// By its ABI name, or as `x10`.
#[cfg(any(feature = "cli", feature = "web"))]
pub fn register_number(name: &str) -> Option<usize> {
    let plain = || name.strip_prefix('x')?.parse().ok().filter(|&number| number < 32);
    REGISTERS.iter().position(|known| *known == name).or_else(plain)
}

/// A register or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Register(Register),
    Constant(u32),
}

/// What an instruction computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Add,
    Sub,
    Sll,
    Slt,
    Sltu,
    Xor,
    Srl,
    Sra,
    Or,
    And,
}

/// The operations of RV32M.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Product {
    Mul,
    Mulh,
    Mulhsu,
    Mulhu,
    Div,
    Divu,
    Rem,
    Remu,
}

/// What a branch tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Eq,
    Ne,
    Lt,
    Ge,
    Ltu,
    Geu,
}

/// A register and an offset from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pointer(pub Register, pub u32);

/// What `lib/c` asks of the interpreter, with the opcode custom-0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Service {
    Halt,
    /// Ends the program with the status in a0.
    Fail,
    Put,
    Get,
    Outputs,
    Inputs,
    Time,
    HeapStart,
    HeapEnd,
    /// The inputs, for a program that takes the last two for open-drain lines.
    Lines,
    /// Waits for a0 microseconds, which must be less than [`Service::SleepLimit`] gives.
    Sleep,
    SleepLimit,
}

/// Whatever counts from the program counter is worked out already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instruction {
    /// `lui` or `auipc`.
    Constant(Register, u32),
    Calculate(Operation, Register, Register, Operand),
    Multiply(Product, Register, Register, Register),
    Branch(Condition, Register, Register, u32),
    Jal(Register, u32),
    Jalr(Register, Pointer),
    Load {
        rd: Register,
        from: Pointer,
        bytes: u32,
        signed: bool,
    },
    Store {
        value: Register,
        to: Pointer,
        bytes: u32,
    },
    Fence,
    Service(Service, Register),
    Ecall,
    Ebreak,
    Illegal(u32),
}

/// The extension that the instruction `word` would belong to, as `-march` names it.
pub fn extension(word: u32) -> Option<char> {
    match word & 0x7f {
        0x2f => Some('a'),
        0x07 | 0x27 | 0x43 | 0x47 | 0x4b | 0x4f | 0x53 => Some('f'),
        _ => None,
    }
}

pub fn decode(word: u32, pc: u32) -> Instruction {
    use Instruction::*;
    use Operation::*;
    let field = |low: u32, count: u32| word >> low & ((1 << count) - 1);
    let rd = Register(field(7, 5));
    let rs1 = Register(field(15, 5));
    let rs2 = Register(field(20, 5));
    let funct3 = field(12, 3);
    let funct7 = word >> 25;
    let sign_from = |bit: u32| ((word as i32 >> 31) as u32) << bit;
    let immediate = sign_from(11) | field(20, 11);
    let operation = match (funct3, funct7) {
        (0, 0x20) if word & 0x7f == 0x33 => Sub,
        (5, 0x20) => Sra,
        _ => [Add, Sll, Slt, Sltu, Xor, Srl, Or, And][funct3 as usize],
    };
    let plain = funct7 == 0 || matches!(operation, Sub | Sra);
    match (word & 0x7f, funct3) {
        (0x37, _) => Constant(rd, word & !0xfff),
        (0x17, _) => Constant(rd, pc.wrapping_add(word & !0xfff)),
        (0x6f, _) => {
            let offset =
                sign_from(20) | field(12, 8) << 12 | field(20, 1) << 11 | field(21, 10) << 1;
            Jal(rd, pc.wrapping_add(offset))
        }
        (0x67, 0) => Jalr(rd, Pointer(rs1, immediate)),
        (0x63, 0 | 1 | 4..) => {
            use Condition::*;
            let offset = sign_from(12) | field(7, 1) << 11 | field(25, 6) << 5 | field(8, 4) << 1;
            Branch(
                [Eq, Ne, Eq, Eq, Lt, Ge, Ltu, Geu][funct3 as usize],
                rs1,
                rs2,
                pc.wrapping_add(offset),
            )
        }
        (0x03, 0..=2 | 4 | 5) => {
            Load { rd, from: Pointer(rs1, immediate), bytes: 1 << (funct3 & 3), signed: funct3 < 2 }
        }
        (0x23, 0..=2) => {
            Store { value: rs2, to: Pointer(rs1, immediate & !31 | rd.0), bytes: 1 << funct3 }
        }
        (0x13, 1 | 5) if plain => Calculate(operation, rd, rs1, Operand::Constant(rs2.0)),
        (0x13, 0 | 2..=4 | 6 | 7) => Calculate(operation, rd, rs1, Operand::Constant(immediate)),
        (0x33, _) if plain => Calculate(operation, rd, rs1, Operand::Register(rs2)),
        (0x33, _) if funct7 == 1 => {
            use Product::*;
            Multiply(
                [Mul, Mulh, Mulhsu, Mulhu, Div, Divu, Rem, Remu][funct3 as usize],
                rd,
                rs1,
                rs2,
            )
        }
        (0x0f, 0 | 1) => Fence,
        (0x0b, 0) if word == 0x10_000b => Service(self::Service::Fail, rd),
        (0x0b, 3) if word >> 15 == 1 << 5 => Service(self::Service::Sleep, rd),
        (0x0b, 4) if word >> 15 == 1 << 5 => Service(self::Service::Lines, rd),
        (0x0b, 5) if word >> 15 == 1 << 5 => Service(self::Service::SleepLimit, rd),
        (0x0b, _) if word >> 15 == 0 => {
            use self::Service::*;
            Service(
                [Halt, Put, Get, Outputs, Inputs, Time, HeapStart, HeapEnd][funct3 as usize],
                rd,
            )
        }
        _ if word == 0x73 => Ecall,
        _ if word == 0x10_0073 => Ebreak,
        _ => Illegal(word),
    }
}

impl Instruction {
    /// The register that it writes.
    pub fn destination(self) -> Option<Register> {
        match self {
            Self::Constant(rd, _)
            | Self::Calculate(_, rd, ..)
            | Self::Multiply(_, rd, ..)
            | Self::Jal(rd, _)
            | Self::Jalr(rd, _)
            | Self::Load { rd, .. }
            | Self::Service(_, rd) => Some(rd).filter(|&rd| rd != Register::ZERO),
            _ => None,
        }
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(REGISTERS[self.0 as usize])
    }
}

impl Operation {
    fn mnemonic(self) -> &'static str {
        match self {
            Self::Add => "add",
            Self::Sub => "sub",
            Self::Sll => "sll",
            Self::Slt => "slt",
            Self::Sltu => "sltu",
            Self::Xor => "xor",
            Self::Srl => "srl",
            Self::Sra => "sra",
            Self::Or => "or",
            Self::And => "and",
        }
    }
}

impl Product {
    fn mnemonic(self) -> &'static str {
        match self {
            Self::Mul => "mul",
            Self::Mulh => "mulh",
            Self::Mulhsu => "mulhsu",
            Self::Mulhu => "mulhu",
            Self::Div => "div",
            Self::Divu => "divu",
            Self::Rem => "rem",
            Self::Remu => "remu",
        }
    }
}

impl Condition {
    fn mnemonic(self) -> &'static str {
        match self {
            Self::Eq => "eq",
            Self::Ne => "ne",
            Self::Lt => "lt",
            Self::Ge => "ge",
            Self::Ltu => "ltu",
            Self::Geu => "geu",
        }
    }
}

impl Service {
    fn mnemonic(self) -> &'static str {
        match self {
            Self::Halt => "halt",
            Self::Fail => "fail",
            Self::Put => "put",
            Self::Get => "get",
            Self::Outputs => "outputs",
            Self::Inputs => "inputs",
            Self::Time => "time",
            Self::HeapStart => "heapstart",
            Self::HeapEnd => "heapend",
            Self::Lines => "lines",
            Self::Sleep => "sleep",
            Self::SleepLimit => "sleeplimit",
        }
    }
}

impl fmt::Display for Pointer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}({})", self.1 as i32, self.0)
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let size = |bytes: u32| ["b", "h", "w"][bytes.ilog2() as usize];
        match *self {
            Self::Constant(rd, value) => write!(f, "li {rd}, {value:#x}"),
            Self::Calculate(operation, rd, rs1, Operand::Register(rs2)) => {
                write!(f, "{} {rd}, {rs1}, {rs2}", operation.mnemonic())
            }
            Self::Calculate(operation, rd, rs1, Operand::Constant(value)) => {
                write!(
                    f,
                    "{} {rd}, {rs1}, {}",
                    format!("{}i", operation.mnemonic()).replace("ui", "iu"),
                    value as i32
                )
            }
            Self::Multiply(product, rd, rs1, rs2) => {
                write!(f, "{} {rd}, {rs1}, {rs2}", product.mnemonic())
            }
            Self::Branch(condition, rs1, rs2, target) => {
                write!(f, "b{} {rs1}, {rs2}, {target:#x}", condition.mnemonic())
            }
            Self::Jal(rd, target) => write!(f, "jal {rd}, {target:#x}"),
            Self::Jalr(rd, target) => write!(f, "jalr {rd}, {target}"),
            Self::Load { rd, from, bytes, signed } => {
                write!(
                    f,
                    "l{}{} {rd}, {from}",
                    size(bytes),
                    if signed || bytes == 4 { "" } else { "u" }
                )
            }
            Self::Store { value, to, bytes } => write!(f, "s{} {value}, {to}", size(bytes)),
            Self::Service(service, _) => write!(f, "service {}", service.mnemonic()),
            Self::Illegal(word) => write!(f, ".word {word:#010x}"),
            Self::Fence => f.write_str("fence"),
            Self::Ecall => f.write_str("ecall"),
            Self::Ebreak => f.write_str("ebreak"),
        }
    }
}
