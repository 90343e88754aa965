//! Reads the types that variables name.

use gimli::{AttributeValue, constants as dw};
use rustc_hash::FxHashMap;

use super::tree::{DEEPEST, Node};
use super::types::{Enumerator, Length, Member, Type, TypeId, UNKNOWN};

/// The widths of the numbers that can be shown.
const SCALAR_BITS: std::ops::RangeInclusive<u64> = 1..=64;

/// The types so far, each read once.
pub struct TypeReader {
    pub types: Vec<Type>,
    known: FxHashMap<(usize, usize), TypeId>,
}

impl TypeReader {
    pub fn new() -> Self {
        Self { types: vec![Type::Unknown], known: FxHashMap::default() }
    }

    /// The type of `user`, which lies `depth` types deep.
    pub fn type_of(&mut self, user: &Node, depth: usize) -> TypeId {
        let Some(node) = user.type_node().filter(|_| depth < DEEPEST) else { return UNKNOWN };
        if let Some(&known) = self.known.get(&node.key()) {
            return known;
        }
        let id = self.read(&node, depth + 1);
        *self.known.entry(node.key()).or_insert(id)
    }

    fn read(&mut self, node: &Node, depth: usize) -> TypeId {
        let kind = match node.tag() {
            dw::DW_TAG_base_type => base_type(node),
            dw::DW_TAG_enumeration_type if SCALAR_BITS.contains(&size_in_bits(node)) => {
                let names = node.children().iter().filter_map(enumerator).collect();
                Type::Enum { bits: size_in_bits(node), names }
            }
            dw::DW_TAG_pointer_type | dw::DW_TAG_reference_type => {
                Type::Pointer(self.type_of(node, depth))
            }
            dw::DW_TAG_array_type => {
                let element = self.type_of(node, depth);
                let dimensions = node.children().into_iter().take(DEEPEST).rev();
                return dimensions
                    .fold(element, |inner, bound| self.add(Type::Array(inner, length(&bound))));
            }
            dw::DW_TAG_structure_type | dw::DW_TAG_union_type | dw::DW_TAG_class_type
                if node.own(dw::DW_AT_declaration).is_none() =>
            {
                return self.structure(node, depth);
            }
            // These two are characters to the compiler, and numbers to everyone else.
            dw::DW_TAG_typedef
                if let Some(name @ ("int8_t" | "uint8_t")) = node.name().as_deref() =>
            {
                Type::Integer { bits: 8, is_signed: name == "int8_t", is_character: false }
            }
            dw::DW_TAG_typedef
            | dw::DW_TAG_const_type
            | dw::DW_TAG_volatile_type
            | dw::DW_TAG_restrict_type
            | dw::DW_TAG_atomic_type => return self.type_of(node, depth),
            _ => return UNKNOWN,
        };
        self.add(kind)
    }

    fn structure(&mut self, node: &Node, depth: usize) -> TypeId {
        // A member may point at the struct itself.
        let id = self.add(Type::Unknown);
        self.known.insert(node.key(), id);
        let mut members = Vec::new();
        for member in node.children().iter().filter(|child| child.tag() == dw::DW_TAG_member) {
            members.push(Member {
                name: member.name().unwrap_or_default(),
                kind: self.type_of(member, depth),
                offset: member_offset(member),
                bits: member.count(dw::DW_AT_bit_size).filter(|bits| SCALAR_BITS.contains(bits)),
            });
        }
        self.types[id] = Type::Struct { bits: size_in_bits(node), members };
        id
    }

    fn add(&mut self, kind: Type) -> TypeId {
        self.types.push(kind);
        self.types.len() - 1
    }
}

/// The size of a type, or of the storage unit of a bit-field.
fn size_in_bits(node: &Node) -> u64 {
    let mut chain = std::iter::successors(Some(node.clone()), Node::type_node).take(DEEPEST);
    chain.find_map(|node| node.count(dw::DW_AT_byte_size)).unwrap_or(0).saturating_mul(8)
}

fn base_type(node: &Node) -> Type {
    let bits = size_in_bits(node);
    let Some(AttributeValue::Encoding(encoding)) = node.own(dw::DW_AT_encoding) else {
        return Type::Unknown;
    };
    match encoding {
        dw::DW_ATE_float if matches!(bits, 32 | 64) => Type::Float { bits },
        dw::DW_ATE_float | dw::DW_ATE_complex_float => Type::Unknown,
        _ if SCALAR_BITS.contains(&bits) => Type::Integer {
            bits,
            is_signed: matches!(encoding, dw::DW_ATE_signed | dw::DW_ATE_signed_char),
            is_character: matches!(encoding, dw::DW_ATE_signed_char | dw::DW_ATE_unsigned_char),
        },
        _ => Type::Unknown,
    }
}

fn enumerator(node: &Node) -> Option<Enumerator> {
    Some(Enumerator { name: node.name()?, value: node.integer(dw::DW_AT_const_value)? })
}

fn length(bound: &Node) -> Length {
    let (attribute, more) = match bound.own(dw::DW_AT_count) {
        Some(_) => (dw::DW_AT_count, 0),
        None => (dw::DW_AT_upper_bound, 1),
    };
    if let Some(variable) = bound.follow(attribute) {
        Length::Stored { bound: variable.value_location(), more }
    } else if let Some(number) = bound.integer(attribute) {
        // An array of no elements may have a bound of -1, in 32 bits.
        Length::Fixed(u64::from((number + i128::from(more)) as u32))
    } else {
        bound
            .location(attribute)
            .map_or(Length::Unknown, |bound| Length::Calculated { bound, more })
    }
}

/// In bits, from the start of the struct.
fn member_offset(member: &Node) -> u64 {
    if let Some(offset) = member.count(dw::DW_AT_data_bit_offset) {
        return offset;
    }
    let bytes = member
        .count(dw::DW_AT_data_member_location)
        .or_else(|| member.added_constant(dw::DW_AT_data_member_location));
    let start = 8 * i128::from(bytes.unwrap_or(0));
    // Before DWARF 5 a bit-field is counted down from the top of its storage unit. In a packed
    // struct it may stick out above that, and the count is then negative.
    let offset = match member.integer(dw::DW_AT_bit_offset).zip(member.integer(dw::DW_AT_bit_size))
    {
        Some((above, bits)) => {
            start + i128::from(size_in_bits(member)) - i128::from(above as i32) - bits
        }
        None => start,
    };
    offset.try_into().unwrap_or(0)
}
