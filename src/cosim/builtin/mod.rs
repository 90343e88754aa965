//! The built-in simulator: the rust-hdl blocks as a list of operations, which is interpreted at
//! first, and compiled to machine code if a run goes on.

mod flash_model;
mod graph;
#[cfg(feature = "jit")]
mod jit;
mod schedule;
mod soc;
mod streams;

use super::simulator::Simulator;
use crate::design::Design;
use crate::machine::Image;
use crate::rtl::{RamModel, System, Top};
use graph::{Graph, Id, Scope};
use schedule::{Schedule, Values};

/// A design that is ready to be started, any number of times and on any thread.
pub struct Circuit {
    schedule: Schedule,
    inputs: Vec<Id>,
    /// They hold what they were before the last rising edge.
    outputs: Vec<Id>,
    /// The RAM's read address, its write's enable, address and data, and the word that it read.
    ram: Option<[Id; 5]>,
}

impl Circuit {
    pub fn new(design: &Design) -> Self {
        let top = design.netlist();
        let mut graph = Graph::new(&top);
        let (inputs, outputs) = match design.system.top {
            Top::Soc => (soc::INPUTS, soc::OUTPUTS),
            Top::Stream => (streams::INPUTS, streams::STREAM_OUTPUTS),
            _ => (streams::INPUTS, streams::WISHBONE_OUTPUTS),
        };
        let find = |graph: &mut Graph, name: &str| {
            let mut path: Vec<&str> = name.split('.').collect();
            let net = path.pop().unwrap_or_default();
            graph.net(&Scope::at(&top, &path), net)
        };
        // Several names, lowest first, are bits of one value.
        let mut watch = |names: &str| {
            let nets: Vec<Id> =
                names.split_whitespace().map(|name| find(&mut graph, name)).collect();
            graph.snapshot(&nets)
        };
        let outputs: Vec<Id> = outputs.iter().map(|names| watch(names)).collect();
        let ports = ["ram.read_address", "ram.write_enable", "ram.write_address", "ram.write_data"];
        let ram = (design.system.top != Top::Wishbone).then(|| ports.map(&mut watch));
        let ram = ram.map(|[a, b, c, d]| [a, b, c, d, find(&mut graph, "ram.read_data")]);
        let inputs = inputs.iter().map(|name| find(&mut graph, name)).collect();
        let watched = outputs.iter().chain(ram.iter().flatten()).copied();
        Self { schedule: Schedule::new(&graph, watched), inputs, outputs, ram }
    }

    /// `image` is what the memory holds, or the flash if the system has one.
    pub fn start(&self, system: &System, image: &Image) -> Box<dyn Simulator + '_> {
        let (values, word_bits) = (self.schedule.power_up(), system.shape.width().bits());
        let state = State { circuit: self, values, ram: RamModel::new(system, image), word_bits };
        match system.top {
            Top::Soc => Box::new(soc::Soc::new(state, system, image)),
            _ => Box::new(streams::Streams::new(state, system, image)),
        }
    }
}

/// A circuit that is running.
struct State<'a> {
    circuit: &'a Circuit,
    values: Box<Values>,
    ram: RamModel,
    word_bits: u32,
}

impl State<'_> {
    #[inline]
    fn input(&mut self, number: usize) -> &mut u64 {
        &mut self.values[self.circuit.inputs[number] as usize]
    }

    /// A rising edge. Gives the outputs as they were before it.
    #[inline]
    fn clock<const N: usize>(&mut self) -> [u64; N] {
        self.circuit.schedule.clock(&mut self.values);
        if let Some(ports) = self.circuit.ram {
            let [from, writes, to, data, _] = ports.map(|id| self.values[id as usize]);
            if let Some(entry) = self.ram.clock(from, (writes == 1).then_some((to, data))) {
                self.values[ports[4] as usize] = entry;
            }
        }
        std::array::from_fn(|n| self.values[self.circuit.outputs[n] as usize])
    }

    fn memory(&self) -> Vec<Option<u64>> {
        let bits = self.ram.entry_bits;
        let join = |entries: &[u64]| {
            entries.iter().rev().fold(0u64, |word, entry| word.unbounded_shl(bits) | entry)
        };
        self.ram
            .entries
            .chunks((self.word_bits / bits) as usize)
            .map(|word| Some(join(word)))
            .collect()
    }
}
