//! The built-in simulator: the rust-hdl blocks, compiled to a list of operations.

mod flash_model;
mod graph;
mod schedule;

use flash_model::FlashModel;
use graph::{Graph, Id, Scope};
use schedule::Schedule;

use super::sample::Sample;
use super::simulator::{Error, FLASH_WAKE_MICROSECONDS, Hold, Simulator};
use crate::design::Design;
use crate::machine::{Image, flash_image};
use crate::rtl::RamModel;

pub struct Builtin {
    schedule: Schedule,
    /// `uart_rx`, `rst`, `pins_in` and `flash_miso`.
    inputs: [Id; 4],
    /// In the order of a sample's.
    flags: [Id; 17],
    buses: [Id; 5],
    /// The memory's read address, its write's enable, address and data, and the word that it read.
    ram: [Id; 5],
    flash: Option<(FlashModel, [Id; 3])>,
    memory: RamModel,
    word_bits: u32,
}

impl Builtin {
    /// `image` is what the memory holds, or the flash if the system has one.
    pub fn new(design: &Design, image: &Image) -> Self {
        let (system, top) = (&design.system, design.netlist());
        let mut graph = Graph::new(&top);
        let [soc, core, ram] =
            [&[][..], &["processor", "core"], &["ram"]].map(|path| Scope::at(&top, path));
        let mut find = |name: &str| match name.split_once('.') {
            Some(("core", name)) => graph.net(&core, name),
            Some((_, name)) => graph.net(&ram, name),
            None => graph.net(&soc, name),
        };
        let inputs = ["uart_rx", "rst", "pins_in", "flash_miso"].map(&mut find);
        let flags = [
            "uart_rx",
            "uart_tx",
            "halted",
            "fault",
            "overrun",
            "uart_cts_n",
            "core.rst",
            "core.write_enable",
            "core.in_ready",
            "core.in_valid",
            "core.in_bit",
            "core.in_end",
            "core.out_valid",
            "core.out_ready",
            "core.out_bit",
            "rst",
            "pins_used",
        ]
        .map(&mut find);
        let buses = [
            "core.state",
            "core.read_address",
            "core.write_address",
            "core.write_data",
            "pins_out",
        ]
        .map(&mut find);
        let ram = [
            "ram.read_address",
            "ram.write_enable",
            "ram.write_address",
            "ram.write_data",
            "ram.read_data",
        ]
        .map(&mut find);
        let spi = ["flash_cs_n", "flash_clk", "flash_mosi"].map(&mut find);
        let flash = || {
            FlashModel::new(
                flash_image::encode(image),
                system.uart.clocks_in(FLASH_WAKE_MICROSECONDS),
            )
        };
        Self {
            schedule: Schedule::new(&graph, [&flags[..], &buses, &ram, &spi].concat()),
            inputs,
            flags,
            buses,
            ram,
            flash: system.boots_from_flash().then(|| (flash(), spi)),
            memory: RamModel::new(system, image),
            word_bits: system.shape.width().bits(),
        }
    }

    /// Gives the signals before the rising edge.
    #[inline]
    fn clock(&mut self, pins_in: u16) -> Sample {
        let schedule = &mut self.schedule;
        schedule.settle();
        let [state, read_address, write_address, write_data, pins_out] =
            self.buses.map(|id| schedule.get(id));
        let sample = Sample {
            flags: self
                .flags
                .iter()
                .zip(0..)
                .map(|(&id, place)| (schedule.get(id) as u32) << place)
                .sum(),
            state: state as u8,
            read_address: read_address as u32,
            write_address: write_address as u32,
            write_data,
            pins_out: pins_out as u16,
            pins_in,
        };
        if let Some((flash, spi)) = &mut self.flash {
            let [cs_n, sck, mosi] = spi.map(|id| schedule.get(id) == 1);
            let miso = flash.clock(cs_n, sck, mosi).into();
            if miso != schedule.get(self.inputs[3]) {
                schedule.set(self.inputs[3], miso);
                schedule.settle();
            }
        }
        let [from, writes, to, data, _] = self.ram.map(|id| schedule.get(id));
        schedule.tick();
        if let Some(entry) = self.memory.clock(from, (writes == 1).then_some((to, data))) {
            schedule.set(self.ram[4], entry);
        }
        sample
    }
}

impl Simulator for Builtin {
    fn submit(&mut self, _: Hold) -> Result<(), Error> {
        Ok(())
    }

    fn collect(&mut self, hold: Hold, samples: &mut Vec<Sample>) -> Result<(), Error> {
        for (id, value) in
            self.inputs.into_iter().zip([hold.uart_rx.into(), hold.rst.into(), hold.pins.into()])
        {
            self.schedule.set(id, value);
        }
        samples.clear();
        samples.extend((0..hold.clocks).map(|_| self.clock(hold.pins)));
        Ok(())
    }

    fn memory(&mut self) -> Result<Vec<Option<u64>>, Error> {
        let join = |entries: &[u64]| {
            entries
                .iter()
                .rev()
                .fold(0u64, |word, entry| word.unbounded_shl(self.memory.entry_bits) | entry)
        };
        Ok(self
            .memory
            .entries
            .chunks((self.word_bits / self.memory.entry_bits) as usize)
            .map(|word| Some(join(word)))
            .collect())
    }
}
