//! Fits a board's top level, or its bitstream, to `sim/host_bench.v`. Each gives iverilog's arguments.

use super::Folder;

const HEADING: &str =
    "module pins (input clk, rst, uart_rx, output uart_tx, uart_cts_n, halted, fault, overrun);";

/// A board's package, and its pins as the maker's documents give them: the clock, the UART's two, the
/// LEDs for a halt and a fault, and a program's first LED. `!` is before an LED that is lit by a 0.
/// Last comes the level of any other input that matters.
const BOARDS: [(&str, &str, [&str; 6], &str); 5] = [
    ("icestick", "tq144", ["21", "9", "8", "95", "99", "98"], ""),
    ("go-board", "vq100", ["15", "73", "74", "56", "57", "60"], ", .pin_53(1'b0)"),
    ("hx8k-breakout", "ct256", ["J3", "B10", "B12", "C3", "B3", "C5"], ""),
    ("icebreaker", "sg48", ["35", "6", "9", "!37", "!11", "26"], ", .pin_10(1'b1)"),
    ("icesugar", "sg48", ["35", "4", "6", "!41", "!40", "!39"], ""),
];

impl Folder {
    /// `cells.v`, with yosys's models of the iCE40's cells.
    pub fn write_cells(&self) {
        self.yosys("write_file cells.v +/ice40/cells_sim.v");
    }

    /// Turns `out/bchdl.bin` back into Verilog. The program's first LED shows as `overrun`.
    pub fn unpack(&self, board: &str) -> &'static str {
        let (_, package, [clk, rx, tx, leds @ ..], more) =
            BOARDS.into_iter().find(|entry| entry.0 == board).unwrap();
        self.tool("iceunpack out/bchdl.bin chip.asc").ok();
        let chip = self.tool(&format!("icebox_vlog -l -s -d {package} chip.asc")).ok().out;
        // icebox_vlog gives this instance no name and a last comma, which Icarus refuses.
        self.write(
            "chip.v",
            chip.replace("SB_WARMBOOT (", "SB_WARMBOOT warmboot (").replace(",\n);", "\n);"),
        );
        self.write_cells();
        let (mut wires, mut ports) = (
            String::new(),
            format!(".pin_{clk}(clk), .pin_{rx}(uart_rx), .pin_{tx}(uart_tx){more}"),
        );
        for (name, led) in ["halted", "fault", "overrun"].into_iter().zip(leds) {
            let (pin, lit) = led.strip_prefix('!').map_or((led, 1), |pin| (pin, 0));
            wires += &format!("wire pin_{pin};\nassign {name} = pin_{pin} === 1'b{lit};\n");
            ports += &format!(", .pin_{pin}(pin_{pin})");
        }
        self.write("pins.v", format!("{HEADING}\n{wires}chip chip ({ports});\nendmodule\n"));
        "-DDUT=pins -DNO_ICE40_DEFAULT_ASSIGNMENTS pins.v chip.v cells.v"
    }

    /// For `top.v`, which is the icebreaker's with SPRAM. `button_n` is an expression.
    pub fn with_flash(&self, image: &[u8], button_n: &str) -> &'static str {
        self.fill_flash(image);
        self.write_cells();
        self.write(
            "pins.v",
            format!(
                "{HEADING}\nwire cs_n, sck, mosi, miso, green_n, red_n;\nreg button_n = 1;\nalways @(posedge clk) button_n <= {button_n};\n\
                 assign {{halted, fault, overrun}} = {{!green_n, !red_n, 1'b0}};\n\
                 bchdl_flash_model flash (clk, cs_n, sck, mosi, miso);\n\
                 bchdl_board board (.clk(clk), .uart_rx(uart_rx), .uart_tx(uart_tx), .button_n(button_n), .led_halted_n(green_n), \
                 .led_fault_n(red_n), .flash_cs_n(cs_n), .flash_clk(sck), .flash_mosi(mosi), .flash_miso(miso));\nendmodule\n"
            ),
        );
        "-DDUT=pins -DNO_ICE40_DEFAULT_ASSIGNMENTS pins.v top.v flash_model.v cells.v"
    }
}
