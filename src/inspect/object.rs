//! The objects of a C program: what an expression names, and its value as its type shows it.

use super::location::Location;
use super::scope::number;
use crate::host::text;
use crate::machine::{Address, Machine};
use crate::riscv::variables::{Storage, Type, TypeId};
use crate::riscv::{Guest, STACK_MARK};

/// Of an array or a string, and of the values in one line.
const MOST_SHOWN: u64 = 200;

#[derive(Clone, Copy)]
enum Holder {
    /// A bit address.
    Memory(u64),
    Constant(u64),
}

#[derive(Clone, Copy)]
pub struct Object<'a> {
    guest: &'a Guest,
    kind: TypeId,
    holder: Holder,
    pub bits: u64,
}

#[derive(Clone, Copy)]
pub enum Number {
    Integer(i128),
    Float(f64),
}

impl Number {
    pub fn float(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Float(value) => value,
        }
    }
}

/// A moment of a run. Without one, only globals have places.
pub type Moment<'a> = Option<(&'a Machine, &'a Location)>;

/// The variable with which `expression` starts, and the rest of that.
pub fn first_name(expression: &str) -> (&str, &str) {
    let rest = expression.trim_start_matches('*');
    rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()))
}

impl<'a> Object<'a> {
    /// `expression` is a variable with any `[N]`, `.member`, `->member` and `*`. `None` if the
    /// DWARF knows no such variable at `pc`.
    pub fn find(
        guest: &'a Guest,
        expression: &str,
        pc: u32,
        moment: Moment,
    ) -> Option<Result<Self, String>> {
        let (name, rest) = first_name(expression);
        let variable = guest.typed().find(name, pc).filter(|_| !rest.starts_with('\''))?;
        let storage = variable.storage.iter().find(|(code, _)| code.contains(&u64::from(pc)));
        let from = |base: u32, offset: i64| {
            Holder::Memory(8 * u64::from(base.wrapping_add(offset as u32) & !STACK_MARK))
        };
        let holder = match (storage.map(|(_, storage)| *storage), moment) {
            (Some(Storage::Address(address)), _) => Some(from(address, 0)),
            (Some(Storage::Constant(value)), _) => Some(Holder::Constant(value)),
            (Some(Storage::Register(number)), Some(_)) => {
                Some(Holder::Memory(guest.register_cell(number.into()).0))
            }
            (Some(Storage::Relative(base, offset)), Some((machine, _))) => {
                Some(from(machine.word_at(guest.register_cell(base.into())) as u32, offset))
            }
            (Some(Storage::Frame(offset)), Some((_, location))) => {
                location.frame().map(|frame| from(frame, offset))
            }
            _ => None,
        };
        let Some(holder) = holder else {
            return Some(Err(format!(
                "`{name}` has no value here: it is optimised away; `bchdl cc -O0` keeps every variable"
            )));
        };
        let whole =
            Self { guest, kind: variable.kind, holder, bits: guest.typed().bits(variable.kind) };
        let stars = expression.len() - expression.trim_start_matches('*').len();
        Some(
            whole.follow(rest, pc, moment).and_then(|object| {
                (0..stars).try_fold(object, |object, _| object.element(0, moment))
            }),
        )
    }

    fn follow(mut self, mut rest: &str, pc: u32, moment: Moment) -> Result<Self, String> {
        while !rest.is_empty() {
            if let Some((index, after)) =
                rest.strip_prefix('[').and_then(|rest| rest.split_once(']'))
            {
                let index = match Self::find(self.guest, index, pc, moment).zip(moment) {
                    Some((index, (machine, _))) => index?.number(machine)?.float() as i64 as u64,
                    None => number(index)?,
                };
                (self, rest) = (self.element(index, moment)?, after);
            } else if let Some(after) = rest.strip_prefix('.').or(rest.strip_prefix("->")) {
                let (name, after) = first_name(after);
                let whole = if matches!(self.kind(), Type::Pointer(_)) {
                    self.element(0, moment)?
                } else {
                    self
                };
                let member = whole.members().into_iter().find(|member| member.0 == name);
                (self, rest) = (
                    member.ok_or_else(|| format!("there is no member {}", text::quote(name)))?.1,
                    after,
                );
            } else {
                return Err(format!(
                    "expected `[N]`, `.member` or `->member`, and found {}",
                    text::quote(rest)
                ));
            }
        }
        Ok(self)
    }

    fn kind(&self) -> &'a Type {
        &self.guest.typed().types[self.kind]
    }

    fn part(self, kind: TypeId, offset: u64, bits: Option<u64>) -> Self {
        let holder = match self.holder {
            Holder::Memory(address) => Holder::Memory(address.saturating_add(offset)),
            Holder::Constant(value) => Holder::Constant(value.unbounded_shr(offset.min(64) as u32)),
        };
        Self { kind, holder, bits: bits.unwrap_or(self.guest.typed().bits(kind)), ..self }
    }

    fn members(self) -> Vec<(&'a str, Self)> {
        let Type::Struct { members, .. } = self.kind() else { return Vec::new() };
        members
            .iter()
            .map(|member| (&*member.name, self.part(member.kind, member.offset, member.bits)))
            .collect()
    }

    fn element(self, index: u64, moment: Moment) -> Result<Self, String> {
        let (whole, kind) = match (self.kind(), moment) {
            (&Type::Array(_, length @ 1..), _) if index >= length => {
                return Err(format!("the array has {length} elements, and no [{}]", index as i64));
            }
            (&Type::Array(kind, _), _) => (self, kind),
            (&Type::Pointer(kind), Some((machine, _))) => (self.target(machine)?, kind),
            _ => return Err("only an array, or a pointer in the debugger, has elements".into()),
        };
        Ok(whole.part(kind, index.saturating_mul(self.guest.typed().bits(kind)), None))
    }

    fn target(self, machine: &Machine) -> Result<Self, String> {
        let pointer = self.raw(machine)? as u32;
        let address = pointer & !STACK_MARK;
        let valid = self.guest.owns(address as usize / 4).is_some();
        valid.then_some(Self { holder: Holder::Memory(8 * u64::from(address)), ..self }).ok_or_else(
            || format!("the pointer is {pointer:#x}, which is outside the program's memory"),
        )
    }

    pub fn address(self) -> Option<Address> {
        match self.holder {
            Holder::Memory(address) => Some(Address(address)),
            Holder::Constant(_) => None,
        }
    }

    /// Its address in C.
    pub fn pointer(self) -> Result<u32, String> {
        let address = self.address().and_then(|address| self.guest.pointer_to(address));
        address.ok_or_else(|| "it is not in memory here, and so has no address".into())
    }

    /// The bits of a number or a pointer.
    pub fn raw(self, machine: &Machine) -> Result<u64, String> {
        let is_scalar =
            !matches!(self.kind(), Type::Array(..) | Type::Struct { .. } | Type::Unknown);
        let bit =
            |at: u64| machine.memory().get((at / 32) as usize).map(|word| word >> (at % 32) & 1);
        match self.holder {
            _ if !is_scalar => Err("it is no number; name an element or a member".into()),
            Holder::Constant(value) => Ok(value & u64::MAX >> (64 - self.bits)),
            Holder::Memory(address) => (0..self.bits)
                .try_fold(0, |sum, index| Some(sum | bit(address.checked_add(index)?)? << index))
                .ok_or_else(|| "it lies outside memory".into()),
        }
    }

    pub fn number(self, machine: &Machine) -> Result<Number, String> {
        let raw = self.raw(machine)?;
        let signed = i128::from((raw << (64 - self.bits)) as i64 >> (64 - self.bits));
        Ok(match self.kind() {
            Type::Float { bits: 32 } => Number::Float(f32::from_bits(raw as u32).into()),
            Type::Float { .. } => Number::Float(f64::from_bits(raw)),
            Type::Integer { signed: true, .. } => Number::Integer(signed),
            Type::Enum { names, .. } if names.iter().any(|name| name.0 < 0) => {
                Number::Integer(signed)
            }
            _ => Number::Integer(raw.into()),
        })
    }

    /// The bits that give it the value `number`, if it can hold that.
    pub fn encode(self, number: Number) -> Option<u64> {
        match (self.kind(), number) {
            (Type::Float { bits: 32 }, _) => Some((number.float() as f32).to_bits().into()),
            (Type::Float { .. }, _) => Some(number.float().to_bits()),
            (_, Number::Integer(value)) => {
                (-1 << (self.bits - 1)..1 << self.bits).contains(&value).then_some(value as u64)
            }
            _ => None,
        }
    }

    /// `number` as it would compare once stored here: 0.1 is another number as a float.
    pub fn round(self, number: Number) -> Number {
        match self.kind() {
            Type::Float { bits: 32 } => Number::Float((number.float() as f32).into()),
            _ => number,
        }
    }

    fn is_text(self, element: TypeId) -> bool {
        matches!(self.guest.typed().types[element], Type::Integer { character: true, .. })
    }

    fn text(self, element: TypeId, most: u64, machine: &Machine) -> String {
        let bytes = (0..most.min(MOST_SHOWN))
            .map_while(|index| self.part(element, 8 * index, None).raw(machine).ok());
        let bytes: Vec<u8> = bytes.map(|byte| byte as u8).take_while(|&byte| byte != 0).collect();
        format!(
            "\"{}\"{}",
            bytes.escape_ascii(),
            if bytes.len() as u64 == MOST_SHOWN { "..." } else { "" }
        )
    }

    /// `form` is a letter of gdb's, or empty.
    pub fn show(self, machine: &Machine, form: &str) -> String {
        let shown = self.show_part(machine, form, &mut { MOST_SHOWN });
        match (self.kind(), self.raw(machine), form) {
            (Type::Integer { .. }, Ok(raw @ 0x20..0x7f), "") => {
                format!("{shown} ({raw:#x}, '{}')", char::from(raw as u8))
            }
            (Type::Integer { .. }, Ok(raw), "") => format!("{shown} ({raw:#x})"),
            _ => shown,
        }
    }

    fn show_part(self, machine: &Machine, form: &str, budget: &mut u64) -> String {
        let mut list = |parts: &mut dyn Iterator<Item = (String, Self)>| {
            let mut shown = Vec::new();
            for (name, part) in parts {
                if *budget == 0 {
                    shown.push("...".into());
                    break;
                }
                *budget -= 1;
                shown.push(name + &part.show_part(machine, form, budget));
            }
            format!("{{{}}}", shown.join(", "))
        };
        let (raw, number) = match *self.kind() {
            Type::Unknown | Type::Array(_, 0) => {
                return "<of a type or size that is not known>".into();
            }
            Type::Array(element, length) => {
                let parts = (0..length).filter_map(|index| self.element(index, None).ok());
                // An array of char that is empty, or has small numbers before its 0, is no text.
                let bytes = parts
                    .clone()
                    .take(MOST_SHOWN as usize)
                    .map_while(|part| part.raw(machine).ok());
                let least = bytes.take_while(|&byte| byte != 0).min();
                if form.is_empty() && self.is_text(element) && least >= Some(b'\t'.into()) {
                    return self.text(element, length, machine);
                }
                return list(&mut parts.map(|part| (String::new(), part)));
            }
            Type::Struct { .. } => {
                return list(
                    &mut self
                        .members()
                        .into_iter()
                        .map(|(name, part)| (format!("{name} = "), part)),
                );
            }
            _ => match self.raw(machine).and_then(|raw| Ok((raw, self.number(machine)?))) {
                Ok(both) => both,
                Err(cause) => return format!("<{cause}>"),
            },
        };
        match (form, self.kind(), number) {
            ("x", ..) => format!("{raw:#x}"),
            ("t", ..) => format!("{raw:b}"),
            ("c", ..) => format!("'{}'", (raw as u8).escape_ascii()),
            (_, Type::Float { bits: 32 }, _) => format!("{:?}", number.float() as f32),
            (_, _, Number::Float(value)) => format!("{value:?}"),
            ("u", ..) => raw.to_string(),
            ("", &Type::Pointer(element), _) => match self.target(machine) {
                Ok(target) if self.is_text(element) => {
                    format!("{raw:#x} {}", target.text(element, u64::MAX, machine))
                }
                _ => format!("{raw:#x}"),
            },
            ("", Type::Enum { names, .. }, Number::Integer(value))
                if let Some((_, name)) = names.iter().find(|name| i128::from(name.0) == value) =>
            {
                name.clone()
            }
            (.., Number::Integer(value)) => value.to_string(),
        }
    }

    /// Its numbers and strings, each with its name and how its bits are read. There are at most `most`.
    pub fn leaves(self, name: &str, most: usize) -> Vec<(String, Self, &'static str)> {
        let parts: Vec<(String, Self)> = match *self.kind() {
            Type::Array(element, _) if self.is_text(element) => {
                return vec![(name.into(), self, "text")];
            }
            Type::Array(_, length) => (0..length.min(most as u64))
                .filter_map(|index| {
                    Some((format!("{name}[{index}]"), self.element(index, None).ok()?))
                })
                .collect(),
            Type::Struct { .. } => self
                .members()
                .into_iter()
                .map(|(member, part)| (format!("{name}.{member}"), part))
                .collect(),
            Type::Unknown => Vec::new(),
            Type::Float { .. } => return vec![(name.into(), self, "float")],
            Type::Pointer(_) => return vec![(name.into(), self, "pointer")],
            Type::Integer { signed: false, .. } => return vec![(name.into(), self, "unsigned")],
            _ => return vec![(name.into(), self, "signed")],
        };
        // A damaged file may have a struct within itself.
        parts
            .iter()
            .filter(|_| name.len() < 80)
            .flat_map(|(name, part)| part.leaves(name, most))
            .take(most)
            .collect()
    }
}
