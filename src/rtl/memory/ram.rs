//! The memory, in a form that synthesis maps to RAM blocks. A word comes a clock after its address.

use std::fmt::Write;

use rust_hdl::prelude::*;

use crate::machine::Image;
use crate::netlist::verilog;
use crate::rtl::bus::{Bus, bits_of};
use crate::rtl::system::{Contents, Geometry, System};

/// yosys takes time in the square of an `initial` block's length, so the contents are cut into many.
const BLOCK_ENTRIES: usize = 64;

#[derive(LogicBlock, Default)]
pub struct Ram {
    pub clk: Signal<In, Clock>,
    pub read_address: Signal<In, Bus>,
    pub read_data: Signal<Out, Bus>,
    pub write_enable: Signal<In, Bit>,
    pub write_address: Signal<In, Bus>,
    pub write_data: Signal<In, Bus>,
    _entries: Vec<u64>,
    _width: u32,
    _one_port: bool,
    _verilog: String,
}

/// What the memory of `system` holds at power-up, if it was generated with `image`.
pub fn entries(system: &System, image: &Image) -> Vec<u64> {
    let shape = system.shape;
    match system.contents {
        // Not zeros: the real memory starts with noise.
        Contents::Flash { .. } => vec![0xa5a5_a5a5_a5a5_a5a5 & shape.width().ones(); shape.words()],
        _ => system.ram_geometry().split(&image.padded(shape), shape.width().bits()).collect(),
    }
}

impl Ram {
    pub fn new(system: &System) -> Self {
        let width = system.ram_geometry().width;
        Self {
            read_data: Signal::new_with_default(bits_of(0u64, width)),
            _entries: match &system.contents {
                Contents::Image(image) => entries(system, image),
                _ => entries(system, &Image::new(system.shape.width(), Vec::new())),
            },
            _width: width,
            _one_port: system.boots_from_flash(),
            _verilog: body(system),
            ..Self::default()
        }
    }
}

/// rust-hdl's language has no arrays, so a memory describes itself.
fn body(system: &System) -> String {
    let geometry = system.ram_geometry();
    let (style, access) = if let Contents::Flash { ram_style } = system.contents {
        let style = ram_style.map(|style| format!("  (* ram_style = \"{style}\" *)\n"));
        let (top_bit, if_inside) = (geometry.address_bits() - 1, if_inside(geometry, "address"));
        (
            style.unwrap_or_default(),
            format!(
                include_str!("../../../hdl/one_port.v.in"),
                top_bit = top_bit,
                if_inside = if_inside
            ),
        )
    } else {
        let style = "  // No core needs the word that it is writing, so there is no bypass.\n  (* no_rw_check, ram_style = \"block\" *)\n";
        (
            style.into(),
            format!(
                include_str!("../../../hdl/two_ports.v.in"),
                if_inside = if_inside(geometry, "read_address")
            ),
        )
    };
    format!(
        include_str!("../../../hdl/ram.v.in"),
        style = style,
        top_bit = geometry.width - 1,
        last_word = geometry.depth - 1,
        access = access,
        initialisation = initialisation(system),
    )
}

/// The test that `address` names an entry, which looks only at the bits that matter.
fn if_inside(geometry: Geometry, address: &str) -> String {
    let (high, low) = (geometry.address_bits(), geometry.depth.trailing_zeros());
    match high - low {
        0 => String::new(),
        bits => format!("if ({address}[{}:{low}] < {bits}'d{}) ", high - 1, geometry.depth >> low),
    }
}

fn initialisation(system: &System) -> String {
    let Geometry { width, depth } = system.ram_geometry();
    let clear = |from| format!("for (i = {from}; i < {depth}; i = i + 1) words[i] = {width}'h0;\n");
    let image = match &system.contents {
        Contents::Flash { .. } => return String::new(),
        // The file may be short. yosys would let the zeros win over it, and clears the rest anyway.
        Contents::File(file) => {
            let (zeros, name) = (clear(0), verilog::string(&file.name));
            return format!(
                "\n  integer i;\n  initial begin\n`ifndef SYNTHESIS\n    {zeros}`endif\n    $readmemh({name}, words);\n  end\n"
            );
        }
        Contents::Image(image) => image,
    };
    let entries: Vec<u64> = system.ram_geometry().split(&image.words, image.width.bits()).collect();
    let (mut text, digits) = (String::from("\n"), width.div_ceil(4) as usize);
    for (first, block) in (0..).step_by(BLOCK_ENTRIES).zip(entries.chunks(BLOCK_ENTRIES)) {
        text += "  initial begin\n";
        let per_line = if width == 1 { 4 } else { 1 };
        for (first, line) in (first..).step_by(per_line).zip(block.chunks(per_line)) {
            let line = (first..)
                .zip(line)
                .map(|(index, entry)| format!(" words[{index}] = {width}'h{entry:0digits$x};"));
            let _ = writeln!(text, "   {}", line.collect::<String>());
        }
        text += "  end\n";
    }
    text + &format!(
        "\n`ifndef SYNTHESIS\n  // Synthesis clears the rest by itself.\n  integer i;\n  initial {}`endif\n",
        clear(entries.len())
    )
}

impl Logic for Ram {
    fn update(&mut self) {
        if self.clk.pos_edge() {
            let reads = !(self._one_port && self.write_enable.val());
            if let Some(&word) =
                self._entries.get(self.read_address.val().value() as usize).filter(|_| reads)
            {
                self.read_data.next = bits_of(word, self._width);
            }
            if self.write_enable.val() {
                self._entries[self.write_address.val().value() as usize] =
                    self.write_data.val().value();
            }
        }
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(self._verilog.clone())
    }
}
