//! Decides from a linked program whether the small printf and scanf will serve it.

use super::elf::Executable;
use super::flow::Flow;

/// What the formats in a program need of the C library, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Needs {
    Integers,
    /// A format is made or chosen at run time.
    Unknown,
    /// Decimal floating point, or `long long`.
    Common,
    Everything,
    /// Which picolibc cannot convert.
    LongDouble,
}

impl Needs {
    fn and(self, other: Self) -> Self {
        match (self.min(other), self.max(other)) {
            (Self::Unknown, Self::Common) => Self::Everything,
            (_, most) => most,
        }
    }
}

/// The argument that is the format, if `name` is of the family of printf or scanf.
fn format_argument(name: &str) -> Option<usize> {
    let name = name.trim_start_matches("__wrap_");
    let kind = name.strip_suffix("printf").or(name.strip_suffix("scanf"))?;
    match kind.strip_prefix('v').unwrap_or(kind) {
        "" => Some(0),
        "f" | "s" | "as" | "d" => Some(1),
        "sn" => Some(2),
        _ => None,
    }
}

/// Reads the strings that reach a format argument, and no others.
pub fn needs(program: &Executable) -> Needs {
    let flow = Flow::of(program);
    let callers = flow.functions.values().filter(|caller| format_argument(caller.name).is_none());
    let formats = callers.flat_map(|caller| &caller.calls).filter_map(|call| {
        let callee = flow.functions.get(&call.callee?)?;
        Some(&call.arguments[format_argument(callee.name)?])
    });
    let of = |&address: &u32| {
        constant_text(program, address).map_or(Needs::Unknown, |format| {
            format
                .replace("%%", "")
                .split('%')
                .skip(1)
                .map(conversion)
                .fold(Needs::Integers, Needs::max)
        })
    };
    let each = formats.map(|addresses| {
        let addresses = addresses.iter().flat_map(|addresses| addresses.iter());
        addresses.map(of).reduce(Needs::and).unwrap_or(Needs::Unknown)
    });
    // A call through a pointer may give it any format.
    let is_pointed_at =
        flow.pointed_at.iter().any(|start| format_argument(flow.functions[start].name).is_some());
    each.fold(if is_pointed_at { Needs::Unknown } else { Needs::Integers }, Needs::and)
}

fn constant_text(program: &Executable, address: u32) -> Option<String> {
    let bytes = (address..program.constants.end)
        .map(|at| program.words[at as usize / 4].to_le_bytes()[at as usize % 4]);
    program
        .constants
        .contains(&address)
        .then(|| bytes.take_while(|&byte| byte != 0).map(char::from).collect())
}

/// `rest` follows a `%`.
fn conversion(rest: &str) -> Needs {
    let rest = rest.trim_start_matches(|c: char| c.is_ascii_digit() || "-+ #.*'".contains(c));
    let floating = |rest: &str| rest.starts_with(|c| "aAeEfFgG".contains(c));
    if rest.strip_prefix('L').is_some_and(floating) {
        Needs::LongDouble
    } else if rest.trim_start_matches('l').starts_with(['$', 'a', 'A']) {
        Needs::Everything
    } else if floating(rest.trim_start_matches('l'))
        || rest.starts_with("ll")
        || rest.starts_with(['j', 'q', 'L'])
    {
        Needs::Common
    } else {
        Needs::Integers
    }
}
