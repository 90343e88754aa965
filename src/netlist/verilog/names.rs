//! Gives one name to nets that are the same, so that no `assign` only renames.

use std::collections::BTreeMap;

use crate::netlist::{Kind, Module};

/// What each net that loses its name is called instead.
pub struct Names(BTreeMap<String, String>);

impl Names {
    /// A local wire takes the name of its source. The source of an output takes the output's, unless
    /// it is an instance's output that serves another purpose here too.
    pub fn of(module: &Module) -> Self {
        let is_port = |name: &str| module.ports.iter().any(|port| port.name == name);
        let mut names = Self(BTreeMap::new());
        for outputs in [false, true] {
            for wire in module.wires.iter().filter(|wire| is_port(&wire.name) == outputs) {
                let Kind::Net(source) = &wire.value.kind else { continue };
                let source = names.get(source).to_owned();
                if !outputs {
                    names.0.insert(wire.name.clone(), source);
                } else if !is_port(&source) && !has_another_use(module, &source, &wire.name) {
                    names.0.insert(source, wire.name.clone());
                }
            }
        }
        names
    }

    pub fn get<'a>(&'a self, name: &'a str) -> &'a str {
        self.0.get(name).map_or(name, |other| self.get(other))
    }

    /// `note`, with the new names in its backquotes.
    pub fn in_note(&self, note: &str) -> String {
        let parts = note
            .split('`')
            .enumerate()
            .map(|(n, part)| if n % 2 == 1 { self.get(part) } else { part });
        parts.collect::<Vec<_>>().join("`")
    }
}

/// `source` comes from an instance, where it is not called `output`, and another instance reads it.
fn has_another_use(module: &Module, source: &str, output: &str) -> bool {
    let is_called_otherwise = module.instances.iter().any(|instance| {
        instance
            .module
            .outputs()
            .any(|port| instance.wire(&port.name) == source && port.name != output)
    });
    let mut is_read = false;
    for input in module.instances.iter().flat_map(|instance| &instance.inputs) {
        input
            .value
            .visit(&mut |part| is_read |= matches!(&part.kind, Kind::Net(name) if name == source));
    }
    is_called_otherwise && is_read
}
