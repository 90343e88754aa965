//! The variables of a C program, with their types and places, from its DWARF.

use std::collections::HashMap;
use std::ops::Range;

use gimli::{AttributeValue, Operation, UnitOffset, constants as dw};

use crate::host::text;

pub type Reader<'a> = gimli::EndianSlice<'a, gimli::LittleEndian>;
type Entry<'a> = gimli::DebuggingInformationEntry<Reader<'a>>;
type Unit<'a, 'b> = gimli::UnitRef<'b, Reader<'a>>;

/// Scopes and types that nest deeper than this are left out.
const DEEPEST: usize = 64;

/// An index into [`Variables::types`].
pub type TypeId = usize;

#[derive(Clone)]
pub enum Type {
    Integer {
        bits: u64,
        signed: bool,
        character: bool,
    },
    Float {
        bits: u64,
    },
    Enum {
        bits: u64,
        names: Vec<(i64, String)>,
    },
    Pointer(TypeId),
    /// The length is 0 if it is not known.
    Array(TypeId, u64),
    /// A union too.
    Struct {
        bits: u64,
        members: Vec<Member>,
    },
    Unknown,
}

#[derive(Clone)]
pub struct Member {
    pub name: String,
    pub kind: TypeId,
    /// In bits.
    pub offset: u64,
    /// Of a bit field.
    pub bits: Option<u64>,
}

#[derive(Clone, Copy)]
pub enum Storage {
    Address(u32),
    Register(u16),
    /// In memory, so far from where a register points.
    Relative(u16, i64),
    /// The same, from where the stack pointer was at the call.
    Frame(i64),
    Constant(u64),
}

pub struct Variable {
    pub name: String,
    pub kind: TypeId,
    /// The code that sees it. Empty for a global.
    pub scope: Vec<Range<u64>>,
    /// Where it is while that code runs. Elsewhere it has been optimised away.
    pub storage: Vec<(Range<u64>, Storage)>,
}

pub struct Variables {
    pub types: Vec<Type>,
    /// An inner one follows those that it hides.
    pub all: Vec<Variable>,
}

impl Variables {
    /// What follows damage is left out.
    pub fn read(dwarf: &gimli::Dwarf<Reader>) -> Self {
        let mut variables = Self { types: vec![Type::Unknown], all: Vec::new() };
        let mut headers = dwarf.units();
        while let Ok(Some(header)) = headers.next() {
            let Ok(unit) = dwarf.unit(header) else { break };
            let mut reader = UnitReader {
                unit: unit.unit_ref(dwarf),
                out: &mut variables,
                known: HashMap::new(),
            };
            reader.scope(None, &[], None, 0);
        }
        variables
    }

    /// The variable that code at `pc` means by `name`.
    pub fn find(&self, name: &str, pc: u32) -> Option<&Variable> {
        let named = || self.all.iter().rev().filter(|variable| variable.name == name);
        let local = named()
            .find(|variable| variable.scope.iter().any(|code| code.contains(&u64::from(pc))));
        local.or_else(|| {
            named()
                .filter(|variable| variable.scope.is_empty())
                .max_by_key(|variable| variable.storage.len())
        })
    }

    pub fn enumerator(&self, name: &str) -> Option<i64> {
        self.types.iter().find_map(|kind| match kind {
            Type::Enum { names, .. } => {
                names.iter().find(|known| known.1 == name).map(|known| known.0)
            }
            _ => None,
        })
    }

    pub fn bits(&self, kind: TypeId) -> u64 {
        match self.types[kind] {
            Type::Integer { bits, .. }
            | Type::Float { bits }
            | Type::Enum { bits, .. }
            | Type::Struct { bits, .. } => bits,
            Type::Pointer(_) => 32,
            Type::Array(element, length) => self.bits(element).saturating_mul(length),
            Type::Unknown => 0,
        }
    }
}

struct UnitReader<'a, 'b> {
    unit: Unit<'a, 'b>,
    out: &'b mut Variables,
    known: HashMap<UnitOffset, TypeId>,
}

impl<'a> UnitReader<'a, '_> {
    fn children(&self, parent: Option<UnitOffset>) -> Vec<Entry<'a>> {
        let mut entries = Vec::new();
        if let Ok(mut tree) = self.unit.entries_tree(parent)
            && let Ok(root) = tree.root()
        {
            let mut children = root.children();
            while let Ok(Some(child)) = children.next() {
                entries.push(child.entry().clone());
            }
        }
        entries
    }

    /// An attribute of `entry`, or of the declaration that it stands for.
    fn attribute(
        &self,
        entry: &Entry<'a>,
        name: gimli::DwAt,
    ) -> Option<AttributeValue<Reader<'a>>> {
        entry.attr_value(name).or_else(|| {
            let origin = entry
                .attr_value(dw::DW_AT_abstract_origin)
                .or(entry.attr_value(dw::DW_AT_specification));
            let AttributeValue::UnitRef(origin) = origin? else { return None };
            self.unit.entry(origin).ok()?.attr_value(name)
        })
    }

    fn name(&self, entry: &Entry<'a>) -> Option<String> {
        let name = self.unit.attr_string(self.attribute(entry, dw::DW_AT_name)?).ok()?;
        Some(text::printable(&name.to_string_lossy()))
    }

    /// `frame_base` is the register from which the function's locals count, unless that is the frame.
    fn scope(
        &mut self,
        parent: Option<UnitOffset>,
        code: &[Range<u64>],
        frame_base: Option<u16>,
        depth: usize,
    ) {
        for entry in self.children(parent).into_iter().filter(|_| depth < DEEPEST) {
            match entry.tag() {
                dw::DW_TAG_variable | dw::DW_TAG_formal_parameter => {
                    let Some(name) = self.name(&entry) else { continue };
                    let (kind, storage) = (
                        self.type_of(&entry, 0),
                        self.storage(&entry, frame_base).unwrap_or_default(),
                    );
                    if entry.attr_value(dw::DW_AT_declaration).is_none() {
                        self.out.all.push(Variable { name, kind, scope: code.into(), storage });
                    }
                }
                dw::DW_TAG_subprogram
                | dw::DW_TAG_lexical_block
                | dw::DW_TAG_inlined_subroutine => {
                    let mut inner = Vec::new();
                    if let Ok(mut ranges) = self.unit.die_ranges(&entry) {
                        while let Ok(Some(range)) = ranges.next() {
                            // The linker moves code that it has dropped to address 0.
                            inner.extend((range.begin > 0).then_some(range.begin..range.end));
                        }
                    }
                    let own = entry
                        .attr_value(dw::DW_AT_frame_base)
                        .and_then(|base| self.simple(base.exprloc_value()?, None));
                    let frame_base = if let Some(Storage::Register(register)) = own {
                        Some(register)
                    } else {
                        frame_base
                    };
                    if !inner.is_empty() {
                        self.scope(Some(entry.offset()), &inner, frame_base, depth + 1);
                    }
                }
                _ => {}
            }
        }
    }

    fn storage(
        &self,
        entry: &Entry<'a>,
        frame_base: Option<u16>,
    ) -> Option<Vec<(Range<u64>, Storage)>> {
        let always = |storage| Some(vec![(0..u64::MAX, storage)]);
        if let Some(value) = self.attribute(entry, dw::DW_AT_const_value) {
            return always(Storage::Constant(constant(&value)?));
        }
        let location = entry.attr_value(dw::DW_AT_location)?;
        if let Some(expression) = location.exprloc_value() {
            return always(self.simple(expression, frame_base)?);
        }
        let (mut list, mut all) = (self.unit.attr_locations(location).ok()??, Vec::new());
        while let Ok(Some(part)) = list.next() {
            all.extend(
                self.simple(part.data, frame_base)
                    .map(|storage| (part.range.begin..part.range.end, storage)),
            );
        }
        Some(all)
    }

    /// `None` for a value that must be calculated, or that lies in pieces.
    fn simple(
        &self,
        expression: gimli::Expression<Reader>,
        frame_base: Option<u16>,
    ) -> Option<Storage> {
        let (mut reader, mut operations) =
            (expression.operations(self.unit.encoding()), Vec::new());
        while let Some(operation) = reader.next().ok()? {
            operations.push(operation);
        }
        Some(match operations[..] {
            [Operation::Address { address: address @ 1.. }] => Storage::Address(address as u32),
            [Operation::AddressIndex { index }] => {
                Storage::Address(self.unit.address(index).ok().filter(|&at| at > 0)? as u32)
            }
            [Operation::Register { register }] if register.0 < 32 => Storage::Register(register.0),
            [Operation::RegisterOffset { register, offset, .. }] if register.0 < 32 => {
                Storage::Relative(register.0, offset)
            }
            [Operation::FrameOffset { offset }] => {
                frame_base.map_or(Storage::Frame(offset), |base| Storage::Relative(base, offset))
            }
            [
                Operation::UnsignedConstant { value } | Operation::Address { address: value },
                Operation::StackValue,
            ] => Storage::Constant(value),
            [Operation::SignedConstant { value }, Operation::StackValue] => {
                Storage::Constant(value as u64)
            }
            _ => return None,
        })
    }

    fn type_of(&mut self, entry: &Entry<'a>, depth: usize) -> TypeId {
        let Some(AttributeValue::UnitRef(offset)) = self.attribute(entry, dw::DW_AT_type) else {
            return 0;
        };
        let Some(entry) = self.unit.entry(offset).ok().filter(|_| depth < DEEPEST) else {
            return 0;
        };
        if let Some(&known) = self.known.get(&offset) {
            return known;
        }
        let number =
            |entry: &Entry, name| entry.attr_value(name).and_then(|value| value.udata_value());
        let bits = number(&entry, dw::DW_AT_byte_size).unwrap_or(0).saturating_mul(8);
        let kind = match entry.tag() {
            dw::DW_TAG_base_type => match entry.attr_value(dw::DW_AT_encoding) {
                Some(AttributeValue::Encoding(dw::DW_ATE_float)) if matches!(bits, 32 | 64) => {
                    Type::Float { bits }
                }
                Some(AttributeValue::Encoding(encoding))
                    if (1..=64).contains(&bits) && encoding != dw::DW_ATE_complex_float =>
                {
                    Type::Integer {
                        bits,
                        signed: matches!(encoding, dw::DW_ATE_signed | dw::DW_ATE_signed_char),
                        character: matches!(
                            encoding,
                            dw::DW_ATE_signed_char | dw::DW_ATE_unsigned_char
                        ),
                    }
                }
                _ => Type::Unknown,
            },
            dw::DW_TAG_enumeration_type if (1..=64).contains(&bits) => {
                let name = |entry: &Entry<'a>| {
                    Some((
                        constant(&entry.attr_value(dw::DW_AT_const_value)?)? as i64,
                        self.name(entry)?,
                    ))
                };
                Type::Enum {
                    bits,
                    names: self.children(Some(offset)).iter().filter_map(name).collect(),
                }
            }
            dw::DW_TAG_pointer_type => Type::Pointer(self.type_of(&entry, depth + 1)),
            dw::DW_TAG_array_type => {
                let mut element = self.type_of(&entry, depth + 1);
                for bound in self.children(Some(offset)).iter().rev().take(DEEPEST) {
                    let length =
                        number(bound, dw::DW_AT_count)
                            .or(number(bound, dw::DW_AT_upper_bound)
                                .map(|last| last.wrapping_add(1)));
                    element = self.add(Type::Array(element, length.unwrap_or(0)));
                }
                return element;
            }
            dw::DW_TAG_structure_type | dw::DW_TAG_union_type => {
                // A member may point at the struct itself.
                let id = self.add(Type::Unknown);
                self.known.insert(offset, id);
                let members = self
                    .children(Some(offset))
                    .into_iter()
                    .filter(|entry| entry.tag() == dw::DW_TAG_member)
                    .map(|member| {
                        let (kind, bits) =
                            (self.type_of(&member, depth + 1), number(&member, dw::DW_AT_bit_size));
                        let start = number(&member, dw::DW_AT_data_member_location)
                            .unwrap_or(0)
                            .saturating_mul(8);
                        // Before DWARF 5 a bit field is counted from the top of its word.
                        let from_top =
                            number(&member, dw::DW_AT_bit_offset).zip(bits).map(|(above, bits)| {
                                start
                                    .saturating_add(self.out.bits(kind))
                                    .saturating_sub(above.saturating_add(bits))
                            });
                        let offset = number(&member, dw::DW_AT_data_bit_offset)
                            .or(from_top)
                            .unwrap_or(start);
                        Member {
                            name: self.name(&member).unwrap_or_default(),
                            kind,
                            offset,
                            bits: bits.filter(|bits| (1..=64).contains(bits)),
                        }
                    })
                    .collect();
                self.out.types[id] = Type::Struct { bits, members };
                return id;
            }
            dw::DW_TAG_typedef
            | dw::DW_TAG_const_type
            | dw::DW_TAG_volatile_type
            | dw::DW_TAG_restrict_type
            | dw::DW_TAG_atomic_type => {
                return self.type_of(&entry, depth + 1);
            }
            _ => Type::Unknown,
        };
        let id = self.add(kind);
        *self.known.entry(offset).or_insert(id)
    }

    fn add(&mut self, kind: Type) -> TypeId {
        self.out.types.push(kind);
        self.out.types.len() - 1
    }
}

fn constant(value: &AttributeValue<Reader>) -> Option<u64> {
    match value {
        AttributeValue::Block(bytes) if bytes.len() <= 8 => {
            Some(bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
        }
        _ => value.udata_value().or(value.sdata_value().map(|value| value as u64)),
    }
}
