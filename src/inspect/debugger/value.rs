//! The values that the user writes, and tests of them.

use std::cmp::Ordering;

use super::view::View;
use crate::host::text;
use crate::inspect::object::{Number, first_name};
use crate::inspect::scope::{Cell, Scope, number};

#[derive(Clone)]
pub enum Value {
    Number(Number),
    Cell(Cell),
    /// Of a C program. It is looked up each time, for a local moves.
    Expression(String),
    AddressOf(String),
}

impl Value {
    /// Here digits are a number, and the cell at an address needs a `*`. `pc` is the RISC-V
    /// instruction whose locals it may name.
    pub fn parse(text: &str, scope: Scope, pc: u32) -> Result<Self, String> {
        let (text, width, guest) = (text.trim(), scope.shape.width(), scope.info.guest);
        let is_typed = |text: &str| {
            guest.is_some_and(|guest| guest.typed().find(first_name(text).0, pc).is_some())
                && !text.contains('\'')
        };
        let number = match *text.as_bytes() {
            [] => return Err("a value is missing".into()),
            [b'\'', byte, b'\''] => byte.into(),
            [b'\'', b'\\', b'n', b'\''] => b'\n'.into(),
            [b'-' | b'0'..=b'9', ..]
                if guest.is_some()
                    && text.contains('.')
                    && let Ok(float) = text.trim_end_matches('f').parse() =>
            {
                return Ok(Self::Number(Number::Float(float)));
            }
            [b'&', ..] if is_typed(&text[1..]) => return Ok(Self::AddressOf(text[1..].into())),
            [b'&', ..] => scope.cell(&text[1..])?.address.0.into(),
            [b'-', ..] => -i128::from(number(&text[1..])?),
            [b'0'..=b'9', ..] => number(text)?.into(),
            _ if is_typed(text) => return Ok(Self::Expression(text.into())),
            _ if let Some(value) = guest.and_then(|guest| guest.typed().enumerator(text)) => {
                value.into()
            }
            _ => return scope.cell(text).map(Self::Cell),
        };
        let fits = guest.is_some() || width.fit(number).is_some();
        fits.then_some(Self::Number(Number::Integer(number)))
            .ok_or_else(|| format!("{} does not fit {width} bits", text::quote(text)))
    }

    pub fn read(&self, view: View) -> Result<Number, String> {
        let object = |text| {
            view.object(text).ok_or_else(|| format!("{} is not in scope", text::quote(text)))?
        };
        Ok(match self {
            Self::Number(number) => *number,
            Self::Cell(cell) => {
                Number::Integer(view.machine.width().signed(cell.read(view.machine)).into())
            }
            Self::Expression(text) => object(text)?.number(view.machine)?,
            Self::AddressOf(text) => Number::Integer(object(text)?.pointer()?.into()),
        })
    }
}

/// A comparison: of C values by their types, and of cells as signed numbers.
pub struct Test {
    values: [Value; 2],
    holds: fn(Ordering) -> bool,
}

impl Test {
    /// A value alone is compared with 0.
    pub fn parse(text: &str, scope: Scope, pc: u32) -> Result<Self, String> {
        let operators = [
            ("==", Ordering::is_eq as fn(_) -> _),
            ("!=", Ordering::is_ne),
            ("<=", Ordering::is_le),
            (">=", Ordering::is_ge),
            ("<", Ordering::is_lt),
            (">", Ordering::is_gt),
        ];
        let split = operators.into_iter().find_map(|(sign, holds)| {
            let (at, _) = text
                .match_indices(sign)
                .find(|&(at, _)| sign != ">" || !text[..at].ends_with('-'))?;
            Some(((&text[..at], &text[at + sign.len()..]), holds))
        });
        if split.is_none() && text.contains('=') {
            return Err("a test compares with `==`, not `=`".into());
        }
        let ((left, right), holds) = split.unwrap_or(((text, "0"), Ordering::is_ne));
        Ok(Self {
            values: [Value::parse(left, scope, pc)?, Value::parse(right, scope, pc)?],
            holds,
        })
    }

    /// An error if a value cannot be known now.
    pub fn passes(&self, view: View) -> Result<bool, String> {
        let (mut numbers, width) =
            ([self.values[0].read(view)?, self.values[1].read(view)?], view.machine.width());
        let mut is_typed = false;
        for (value, other) in self.values.iter().zip(numbers.iter_mut().rev()) {
            if let Value::Expression(text) = value
                && let Some(Ok(object)) = view.object(text)
            {
                (*other, is_typed) = (object.round(*other), true);
            }
        }
        let as_cell = |number| {
            width.fit(number).filter(|_| !is_typed).map_or(number, |word| width.signed(word).into())
        };
        let order = match numbers {
            [Number::Integer(left), Number::Integer(right)] => {
                Some(as_cell(left).cmp(&as_cell(right)))
            }
            [left, right] => left.float().partial_cmp(&right.float()),
        };
        // Only `!=` holds of a NaN.
        Ok(order
            .map_or((self.holds)(Ordering::Less) && (self.holds)(Ordering::Greater), self.holds))
    }
}
