//! A netlist in JSON, as yosys and nextpnr write it.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

/// The part of such a file that bchdl reads.
#[derive(Deserialize)]
pub struct Netlist {
    modules: BTreeMap<String, Module>,
}

/// A module in yosys's JSON.
#[derive(Deserialize)]
struct Module {
    #[serde(default)]
    attributes: BTreeMap<String, Value>,
    cells: BTreeMap<String, Cell>,
}

/// One primitive, with its parameters.
#[derive(Deserialize)]
pub struct Cell {
    #[serde(rename = "type")]
    pub kind: String,
    #[serde(default)]
    parameters: BTreeMap<String, Value>,
    #[serde(default)]
    connections: BTreeMap<String, Vec<Value>>,
}

impl Netlist {
    /// Those of the top module. yosys writes its library's modules beside that.
    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        let top = self.modules.values().find(|module| module.attributes.contains_key("top"));
        top.or(self.modules.values().next()).into_iter().flat_map(|module| module.cells.values())
    }

    /// Another cell is joined to a port of `cell` whose name starts with `port`.
    pub fn uses(&self, cell: &Cell, port: &str) -> bool {
        let ports = cell.connections.iter().filter(|(name, _)| name.starts_with(port));
        let nets: Vec<&Value> = ports.flat_map(|(_, nets)| nets).collect();
        let others = self.cells().filter(|other| !std::ptr::eq(*other, cell));
        others.flat_map(|other| other.connections.values().flatten()).any(|net| nets.contains(&net))
    }
}

impl Cell {
    /// The low `count` bits of a parameter, lowest first. An undefined bit is 0, as in the bitstream.
    pub fn bits(&self, name: &str, count: usize) -> Vec<bool> {
        let digits = self.parameters.get(name).and_then(Value::as_str).unwrap_or_default();
        digits
            .bytes()
            .rev()
            .map(|digit| digit == b'1')
            .chain(std::iter::repeat(false))
            .take(count)
            .collect()
    }

    pub fn number(&self, name: &str) -> usize {
        self.bits(name, 32).iter().rev().fold(0, |number, &bit| number << 1 | usize::from(bit))
    }
}
