//! rust-hdl's language has no memories, so the RAM's array and its contents are printed here.

use std::fmt::Write;

use crate::netlist::verilog;
use crate::rtl::system::Geometry;
use crate::rtl::{Contents, System};

/// yosys takes time in the square of an `initial` block's length, so the contents are cut into many.
const BLOCK_ENTRIES: usize = 64;

pub fn body(system: &System) -> String {
    let (array, port) = (system.ram_array(), system.ram_geometry());
    let (inside, high) = (if_inside(port), port.address_bits() - 1);
    let lanes = port.width / system.ram_write_bits();
    let word = match lanes.ilog2() {
        0 => "write_address".into(),
        low => format!("write_address[{}:{low}]", high + low),
    };
    let (style, wire, index) = match system.contents {
        Contents::Flash { ram_style } => (
            ram_style.map(|style| format!("  (* ram_style = \"{style}\" *)\n")).unwrap_or_default(),
            format!("  wire [{high}:0] address = write_enable ? {word} : read_address;\n"),
            ["address"; 2],
        ),
        _ => (
            "  // No core needs the word that it is writing, so there is no bypass.\n  (* no_rw_check, ram_style = \"block\" *)\n".into(),
            String::new(),
            ["read_address", &word],
        ),
    };
    let ([from, to], inside) = (index, inside.replace("address", index[0]));
    let unless = if system.boots_from_flash() { "if (!write_enable) " } else { "" };
    let (read, write) = match (port.width / array.width, lanes) {
        (1, 1) => (format!("read_data <= words[{from}];"), format!("words[{to}] <= write_data;")),
        (1, _) => (
            format!("read_data <= words[{from}];"),
            format!(
                "for (lane = 0; lane < {lanes}; lane = lane + 1)\n      \
                 if (write_address[{0}:0] == lane[{0}:0]) words[{to}][8 * lane +: 8] <= write_data;",
                lanes.ilog2() - 1
            ),
        ),
        // Synthesis makes one wide port of these.
        _ => (
            format!(
                "for (lane = 0; lane < 8; lane = lane + 1) read_data[lane] <= words[{{{from}, lane[2:0]}}];"
            ),
            format!(
                "for (lane = 0; lane < 8; lane = lane + 1) words[{{{to}, lane[2:0]}}] <= write_data[lane];"
            ),
        ),
    };
    format!(
        "{style}  reg [{}:0] words [0:{}];\n{wire}{}
  always @(posedge clk) begin
    {unless}{inside}{read}
    if (write_enable) {write}
  end

`ifndef SYNTHESIS
  // This value is never used, and a RAM block cannot hold it. It keeps X out of a simulation.
  initial read_data = 0;
`endif
{}",
        array.width - 1,
        array.depth - 1,
        if write.contains("lane") { "  integer lane;\n" } else { "" },
        contents(system)
    )
}

/// The test that `address` names an entry, which looks only at the bits that matter.
fn if_inside(geometry: Geometry) -> String {
    let (high, low) = (geometry.address_bits(), geometry.depth.trailing_zeros());
    match high - low {
        0 => String::new(),
        bits => format!("if (address[{}:{low}] < {bits}'d{}) ", high - 1, geometry.depth >> low),
    }
}

fn contents(system: &System) -> String {
    let array @ Geometry { width, depth } = system.ram_array();
    let clear = |from| format!("for (i = {from}; i < {depth}; i = i + 1) words[i] = {width}'h0;");
    let clear_in_blocks = |from| {
        format!(
            "  // yosys may lose bits that lie beside undefined ones, and is slow on one long loop.
  genvar first;
  generate for (first = {from}; first < {depth}; first = first + {BLOCK_ENTRIES}) begin : zeros
    integer k;
    initial for (k = first; k < first + {BLOCK_ENTRIES} && k < {depth}; k = k + 1) words[k] = {width}'h0;
  end endgenerate\n"
        )
    };
    match &system.contents {
        Contents::Flash { .. } | Contents::External => String::new(),
        // yosys lets zeros win over a file, so there they can only start where it ends.
        Contents::File(file) => {
            let rest = file.entries.filter(|&entries| entries < depth as usize);
            let rest = rest.map(|from| format!("`ifdef YOSYS\n{}`endif\n", clear_in_blocks(from)));
            format!(
                "\n  integer i;\n  initial begin\n`ifndef SYNTHESIS\n    {}\n`endif\n    $readmemh({}, words);\n  end\n{}",
                clear(0),
                verilog::string(&file.name),
                rest.unwrap_or_default()
            )
        }
        Contents::Image(image) => {
            let entries: Vec<u64> = array.split(&image.words, image.width.bits()).collect();
            let (from, text) = (entries.len(), values(&entries, width));
            match from < depth as usize {
                true => format!(
                    "{text}\n`ifdef SYNTHESIS\n{}`else\n  integer i;\n  initial {}\n`endif\n",
                    clear_in_blocks(from),
                    clear(from)
                ),
                false => text,
            }
        }
    }
}

fn values(entries: &[u64], width: u32) -> String {
    let (mut text, digits) = (String::from("\n"), width.div_ceil(4) as usize);
    let per_line = if width == 1 { 4 } else { 1 };
    for (first, block) in (0..).step_by(BLOCK_ENTRIES).zip(entries.chunks(BLOCK_ENTRIES)) {
        text += "  initial begin\n";
        for (first, line) in (first..).step_by(per_line).zip(block.chunks(per_line)) {
            let line = (first..)
                .zip(line)
                .map(|(index, entry)| format!(" words[{index}] = {width}'h{entry:0digits$x};"));
            let _ = writeln!(text, "   {}", line.collect::<String>());
        }
        text += "  end\n";
    }
    text
}
