//! The values that the page lists by name: cells, pins, constants and C variables.

use serde_json::{Value, json};

use super::values::{OUTSIDE, static_name};
use crate::asm::Meaning;
use crate::inspect::c::{Expression, Moment};
use crate::inspect::{DebugInfo, Error, Named, Scope};
use crate::machine::{Address, Machine};
use crate::riscv::Guest;

const MOST_USUAL: usize = 8;
const STREAMS: [&str; 3] = ["stdin", "stdout", "stderr"];

/// A name that the page shows when it opens.
pub struct Chosen {
    pub name: String,
    pub subject: Subject,
}

/// What a chosen name stands for.
pub enum Subject {
    Object(Expression),
    Untyped(Named),
}

/// The values for `names`, or without any, the program's first variables. `machine` is at power-up.
pub fn choose(info: &DebugInfo, machine: &Machine, names: &[String]) -> Result<Vec<Chosen>, Error> {
    let chosen =
        |name: &String| Ok(Chosen { name: name.clone(), subject: subject(info, machine, name)? });
    if names.is_empty() {
        return Ok(usual_names(info).iter().flat_map(chosen).take(MOST_USUAL).collect());
    }
    names.iter().map(chosen).collect()
}

fn subject(info: &DebugInfo, machine: &Machine, name: &str) -> Result<Subject, Error> {
    if let Some(guest) = info.guest
        && let Some(expression) = Expression::new(name)
        && guest.typed().ids().any(|id| guest.typed().get(id).name == expression.name())
    {
        let moment = Moment { guest, machine, location: &info.start(), reads: None };
        return match expression.object(moment) {
            // These may pass when the program runs.
            Ok(_) | Err(Error::OutOfScope(_) | Error::StrayPointer(_)) => {
                let bound = expression.clone().bind(guest.typed(), OUTSIDE);
                Ok(Subject::Object(bound.unwrap_or(expression)))
            }
            Err(cause) => Err(cause),
        };
    }
    Scope { info, shape: machine.shape(), word: 0 }.lookup(name).map(Subject::Untyped)
}

fn usual_names(&DebugInfo { map, guest, .. }: &DebugInfo) -> Vec<String> {
    let Some(guest) = guest else {
        let is_own_data = |word| map.is_data(word) && !map.in_routine(word);
        let labels =
            map.symbols().filter(|&(_, address)| is_own_data(map.width().word_of(address)));
        return labels.map(|(name, _)| name.to_owned()).collect();
    };
    let is_own =
        |name: &str| !name.starts_with('_') && !name.contains('.') && !STREAMS.contains(&name);
    let own = guest.variables().iter().filter(|symbol| is_own(&symbol.name));
    own.take(MOST_USUAL)
        .map(|symbol| name_at(guest, symbol.address).unwrap_or(symbol.name.clone()))
        .collect()
}

/// What the page calls the C variable at `address`.
fn name_at(guest: &Guest, address: u32) -> Option<String> {
    let variables = guest.typed();
    let place = crate::riscv::dwarf::Location::Static(address);
    let id = variables.ids().find(|&id| variables.get(id).location == place)?;
    Some(static_name(variables, id))
}

/// Every name without a C type that the page knows: the chosen ones, the constants and the labels.
pub fn untyped(info: &DebugInfo, chosen: &[Chosen]) -> Vec<Value> {
    let word_bits = info.map.width().bits();
    let cell = |name: &str, Address(address), bits: u32| json!({ "name": name, "address": address, "bits": bits });
    let constant = |name: &str, value: i128| json!({ "name": name, "constant": value.to_string() });
    let chosen = chosen.iter().filter_map(|Chosen { name, subject }| match *subject {
        Subject::Untyped(Named::Cell(found)) => Some(cell(name, found.address, found.bits)),
        Subject::Untyped(Named::Constant(value)) => Some(constant(name, value)),
        Subject::Object(_) => None,
    });
    let constants = info.map.constants().iter().map(|named| match named.meaning {
        Meaning::Word(address) => cell(&named.name, address, word_bits),
        Meaning::Pin(address) => cell(&named.name, address, 1),
        Meaning::Number(value) => constant(&named.name, value),
    });
    let labels = info.map.symbols().map(|(name, address)| cell(name, address, word_bits));
    chosen.chain(constants).chain(labels).collect()
}
