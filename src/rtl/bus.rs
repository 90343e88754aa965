//! A rust-hdl signal type whose width is chosen at run time.
//!
//! `Bits<N>` fixes its width when bchdl is compiled, and every pair of word width and memory size
//! would need a type of its own. A `Bus` carries its width with its value, so widths spread from
//! registers and constants to every wire when a design is first simulated.

use std::cmp::Ordering;
use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Shl, Shr, Sub};

use rust_hdl::core::ast::VerilogLiteral;
use rust_hdl::prelude::*;

/// Up to 64 wires. Arithmetic wraps, and gives the width of its left side.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bus {
    value: u64,
    mask: u64,
}

/// The low `width` bits of `value`. rust-hdl takes a call of this name for a cast.
pub fn bits_of(value: impl Into<u64>, width: u32) -> Bus {
    let mask = u64::MAX.unbounded_shr(64 - width);
    Bus { value: value.into() & mask, mask }
}

impl Bus {
    fn with(self, value: u64) -> Self {
        Self { value: value & self.mask, ..self }
    }

    pub fn value(self) -> u64 {
        self.value
    }

    pub fn any(self) -> bool {
        self.value != 0
    }

    pub fn all(self) -> bool {
        self.value == self.mask
    }

    pub fn get_bit(self, index: impl Index) -> bool {
        self.value.unbounded_shr(index.get() as u32) & 1 == 1
    }

    pub fn replace_bit(self, index: impl Index, bit: bool) -> Self {
        self.with(self.value & !(1 << index.get()) | u64::from(bit) << index.get())
    }
}

/// What can name a bit of a bus.
pub trait Index: Copy {
    fn get(self) -> u64;
}

impl Index for usize {
    fn get(self) -> u64 {
        self as u64
    }
}

impl Index for Bus {
    fn get(self) -> u64 {
        self.value
    }
}

impl From<Bus> for u64 {
    fn from(bus: Bus) -> Self {
        bus.value
    }
}

macro_rules! operator {
    ($($name:ident $method:ident $apply:expr;)*) => {$(
        impl<T: Index> $name<T> for Bus {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.with($apply(self.value, other.get()))
            }
        }
    )*};
}

operator! {
    Add add u64::wrapping_add;
    Sub sub u64::wrapping_sub;
    BitAnd bitand u64::bitand;
    BitOr bitor u64::bitor;
    BitXor bitxor u64::bitxor;
    Shl shl u64::shl;
    Shr shr u64::shr;
}

impl Not for Bus {
    type Output = Self;

    fn not(self) -> Self {
        self.with(!self.value)
    }
}

impl PartialEq<u64> for Bus {
    fn eq(&self, other: &u64) -> bool {
        self.value == *other
    }
}

impl PartialOrd for Bus {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.value.cmp(&other.value))
    }
}

impl Synth for Bus {
    const BITS: usize = 64;

    fn descriptor() -> TypeDescriptor {
        TypeDescriptor { name: "Bus".into(), kind: TypeKind::Bits(Self::BITS) }
    }

    fn vcd(self) -> VCDValue {
        let wire = |index: usize| match self.get_bit(index).into() {
            VCDValue::Single(value) => value,
            _ => unreachable!("a bool is one wire"),
        };
        VCDValue::Vector((0..self.bits()).rev().map(wire).collect())
    }

    fn verilog(self) -> VerilogLiteral {
        self.value.into()
    }

    fn bits(self) -> usize {
        self.mask.count_ones() as usize
    }
}
