//! The values that the user writes, and tests of them.

use std::cmp::Ordering;

use crate::host::text;
use crate::inspect::scope::{Cell, Scope, number};
use crate::machine::Machine;

#[derive(Clone, Copy)]
pub enum Value {
    Number(u64),
    Cell(Cell),
}

impl Value {
    /// Here digits are a number, and the cell at an address needs a `*`.
    pub fn parse(text: &str, scope: Scope) -> Result<Self, String> {
        let (text, width) = (text.trim(), scope.shape.width());
        let number = match *text.as_bytes() {
            [] => return Err("a value is missing".into()),
            [b'\'', byte, b'\''] => byte.into(),
            [b'\'', b'\\', b'n', b'\''] => b'\n'.into(),
            [b'&', ..] => scope.cell(&text[1..])?.address.0.into(),
            [b'-', ..] => -i128::from(number(&text[1..])?),
            [b'0'..=b'9', ..] => number(text)?.into(),
            _ => return scope.cell(text).map(Self::Cell),
        };
        width
            .fit(number)
            .map(Self::Number)
            .ok_or_else(|| format!("{} does not fit {width} bits", text::quote(text)))
    }

    pub fn read(self, machine: &Machine) -> u64 {
        match self {
            Self::Number(number) => number,
            Self::Cell(cell) => cell.read(machine),
        }
    }
}

/// A comparison of signed numbers.
#[derive(Clone, Copy)]
pub struct Test {
    values: [Value; 2],
    holds: fn(Ordering) -> bool,
}

impl Test {
    /// A value alone is compared with 0.
    pub fn parse(text: &str, scope: Scope) -> Result<Self, String> {
        let operators = [
            ("==", Ordering::is_eq as fn(_) -> _),
            ("!=", Ordering::is_ne),
            ("<=", Ordering::is_le),
            (">=", Ordering::is_ge),
            ("<", Ordering::is_lt),
            (">", Ordering::is_gt),
        ];
        let split =
            operators.into_iter().find_map(|(sign, holds)| Some((text.split_once(sign)?, holds)));
        if split.is_none() && text.contains('=') {
            return Err("a test compares with `==`, not `=`".into());
        }
        let ((left, right), holds) = split.unwrap_or(((text, "0"), Ordering::is_ne));
        Ok(Self { values: [Value::parse(left, scope)?, Value::parse(right, scope)?], holds })
    }

    pub fn passes(self, machine: &Machine) -> bool {
        let [left, right] = self.values.map(|value| machine.width().signed(value.read(machine)));
        (self.holds)(left.cmp(&right))
    }
}
