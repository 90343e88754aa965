//! The values that the user writes, and tests of them.

use std::cmp::Ordering;

use super::view::View;
use crate::inspect::Error;
use crate::inspect::c::{Expression, Number};
use crate::inspect::scope::{Cell, Named, Scope, number};

/// One side of a test, or what `set` stores.
#[derive(Clone)]
pub enum Value {
    Number(Number),
    Cell(Cell),
    Object(Expression),
    AddressOf(Expression),
}

impl Value {
    /// Here digits are a number, and the cell at an address needs a `*`. `pc` is the RISC-V
    /// instruction whose variables it may name.
    pub fn parse(text: &str, scope: Scope, pc: u32) -> Result<Self, Error> {
        let text = text.trim();
        let guest = scope.info.guest;
        let typed = |text: &str| {
            let guest = guest?;
            let expression = Expression::parse(text, guest.typed(), guest.viewpoint(pc))?;
            Some(expression.bind(guest.typed(), guest.viewpoint(pc)))
        };
        let number = match *text.as_bytes() {
            [] => return Err(Error::ValueMissing),
            [b'\'', byte, b'\''] => byte.into(),
            [b'\'', b'\\', b'n', b'\''] => b'\n'.into(),
            [b'-' | b'0'..=b'9', ..]
                if guest.is_some()
                    && text.contains('.')
                    && let Ok(float) = text.trim_end_matches('f').parse() =>
            {
                return Ok(Self::Number(Number::Float(float)));
            }
            [b'&', ..] if let Some(expression) = typed(&text[1..]) => {
                return expression.map(Self::AddressOf);
            }
            [b'&', ..] => scope.cell(&text[1..])?.address.0.into(),
            [b'-', ..] => -i128::from(number(&text[1..])?),
            [b'0'..=b'9', ..] => number(text)?.into(),
            _ if let Some(expression) = typed(text) => return expression.map(Self::Object),
            _ if let Some(value) = guest.and_then(|guest| guest.typed().enumerator(text)) => value,
            _ => match scope.lookup(text)? {
                Named::Cell(cell) => return Ok(Self::Cell(cell)),
                Named::Constant(value) => value,
            },
        };
        let width = scope.shape.width();
        if guest.is_none() && width.fit(number).is_none() {
            return Err(Error::TooWide { text: text.into(), bits: width.bits().into() });
        }
        Ok(Self::Number(Number::Integer(number)))
    }

    pub fn read(&self, view: View) -> Result<Number, Error> {
        Ok(match self {
            Self::Number(number) => *number,
            Self::Cell(cell) => {
                Number::Integer(view.machine.width().signed(cell.read(view.machine)).into())
            }
            Self::Object(expression) => view.object(expression)?.number()?,
            Self::AddressOf(expression) => {
                Number::Integer(view.object(expression)?.pointer()?.into())
            }
        })
    }

    /// `other` as it would be if it were stored in this.
    fn round(&self, other: Number, view: View) -> Result<Number, Error> {
        match self {
            Self::Object(expression) => Ok(view.object(expression)?.round(other)),
            _ => Ok(other),
        }
    }
}

/// Whether a comparison holds, given how its sides are ordered.
type Relation = fn(Ordering) -> bool;

/// A sign comes before any that it starts with.
const RELATIONS: [(&str, Relation); 6] = [
    ("==", Ordering::is_eq),
    ("!=", Ordering::is_ne),
    ("<=", Ordering::is_le),
    (">=", Ordering::is_ge),
    ("<", Ordering::is_lt),
    (">", Ordering::is_gt),
];

/// A comparison: of C values by their types, and of cells as signed numbers.
pub struct Test {
    left: Value,
    right: Value,
    holds: Relation,
}

impl Test {
    /// A value alone is compared with 0.
    pub fn parse(text: &str, scope: Scope, pc: u32) -> Result<Self, Error> {
        let test = |left, right, holds| {
            Ok(Self {
                left: Value::parse(left, scope, pc)?,
                right: Value::parse(right, scope, pc)?,
                holds,
            })
        };
        for (sign, holds) in RELATIONS {
            let is_arrow = |at: usize| sign == ">" && text[..at].ends_with('-');
            if let Some((at, _)) = text.match_indices(sign).find(|&(at, _)| !is_arrow(at)) {
                return test(&text[..at], &text[at + sign.len()..], holds);
            }
        }
        if text.contains('=') {
            Err(Error::AssignmentAsTest)
        } else {
            test(text, "0", Ordering::is_ne)
        }
    }

    /// An error if a value cannot be known now.
    pub fn passes(&self, view: View) -> Result<bool, Error> {
        let left = self.right.round(self.left.read(view)?, view)?;
        let right = self.left.round(self.right.read(view)?, view)?;
        let is_typed =
            [&self.left, &self.right].iter().any(|side| matches!(side, Value::Object(_)));
        let width = view.machine.width();
        let as_cell = |number| {
            width.fit(number).filter(|_| !is_typed).map_or(number, |word| width.signed(word).into())
        };
        let order = match (left, right) {
            (Number::Integer(left), Number::Integer(right)) => {
                Some(as_cell(left).cmp(&as_cell(right)))
            }
            _ => left.float().partial_cmp(&right.float()),
        };
        // Only `!=` holds of a NaN.
        let holds_of_nan = (self.holds)(Ordering::Less) && (self.holds)(Ordering::Greater);
        Ok(order.map_or(holds_of_nan, self.holds))
    }
}
