//! `bchdl_board`: the system on a board's pins, with its PLL, LEDs and button.

use super::constraints;
use super::plan::{Candidate, Plan};

use crate::machine::pins::{input_name, output_name};
use crate::netlist::verilog;
use crate::platform::ice40;
use crate::rtl::UartTiming;

pub const MODULE: &str = "bchdl_board";

/// The module in the making.
#[derive(Default)]
struct Top {
    ports: Vec<String>,
    lines: Vec<String>,
    modules: String,
}

impl Top {
    fn port(&mut self, direction: &str, name: &str) {
        self.ports.push(format!("  {direction:<6} wire {name}"));
    }
}

/// The whole file: the board's top level and all beneath it.
pub fn verilog(plan: &Plan, Candidate { design, pll }: &Candidate) -> String {
    let (board, uart) = (&plan.board, design.system.uart);
    let mut top = Top::default();
    top.port("input", "clk");
    top.lines.push("wire clock, ready, restart, halted, fault, overrun;".into());
    match pll {
        Some(pll) => {
            top.lines.push("bchdl_pll pll (.pin(clk), .clk(clock), .ready(ready));".into());
            top.modules += &pll.verilog(board.pll);
        }
        None => top.lines.extend(["assign clock = clk;".into(), "assign ready = 1'b1;".into()]),
    }
    button(plan, &mut top, uart);

    let mut pins = vec![("input", "uart_rx"), ("output", "uart_tx")];
    let mut connections = vec![
        ".clk(clock), .rst(!ready || restart), .halted(halted), .fault(fault), .overrun(overrun)"
            .to_owned(),
    ];
    match board.has_cts() {
        true => pins.push(("output", "uart_cts_n")),
        false => {
            top.lines.push("wire unused_cts_n;".into());
            connections.push(".uart_cts_n(unused_cts_n)".into());
        }
    }
    if plan.uses_spram() {
        pins.extend(
            constraints::FLASH
                .map(|port| (if port == "flash_miso" { "input" } else { "output" }, port)),
        );
    }
    for (direction, port) in pins {
        top.port(direction, port);
        connections.push(format!(".{port}({port})"));
    }
    if plan.system().pins {
        top.lines.extend(["wire [15:0] pins_in, pins_out;".into(), "wire pins_used;".into()]);
        connections.push(".pins_in(pins_in), .pins_out(pins_out), .pins_used(pins_used)".into());
        program_pins(plan, &mut top);
    }
    top.lines.push(format!(
        "bchdl_{} soc (\n    {}\n  );",
        design.module(),
        connections.join(",\n    ")
    ));
    leds(plan, &mut top, uart);

    let (device, package) = (board.device.name(), &board.package);
    let heading = format!(
        "{MODULE}: the top level for {} ({device} in {package}), at {} Hz.\nIts ports are those of the board's .pcf.",
        board.name,
        uart.clock_hz()
    );
    let Top { ports, lines, modules } = top;
    let module = format!(
        "\nmodule {MODULE} (\n{}\n);\n  {}\nendmodule\n{modules}",
        ports.join(",\n"),
        lines.join("\n  ")
    );
    format!("{}//\n{}", verilog::comment(&heading), design.verilog_under(&module))
}

fn button(plan: &Plan, top: &mut Top, uart: UartTiming) {
    const HOLD_MICROSECONDS: u64 = 5000;
    let button = plan.board.pins.polarised("button");
    if button.is_none() || plan.reloads() {
        top.lines.push("assign restart = 1'b0;".into());
    }
    let Some((port, not)) = button else { return };
    top.port("input", &port);
    let bits = uart.clocks_in(HOLD_MICROSECONDS).ilog2();
    top.lines.push("wire clicked;".into());
    top.lines.push(format!("bchdl_button #(.BITS({bits})) debouncer (.clk(clock), .down({not}{port}), .clicked(clicked));"));
    top.modules += include_str!("../../hdl/button.v");
    if plan.reloads() {
        top.lines.push("bchdl_reload reload (.clk(clock), .now(clicked));".into());
        top.modules += ice40::RELOAD;
    } else {
        top.lines.push("assign restart = clicked;".into());
    }
}

/// Without an LED of its own, an overrun blinks the one for a fault.
fn leds(plan: &Plan, top: &mut Top, uart: UartTiming) {
    let led = |signal: &str| plan.board.pins.polarised(&format!("led_{signal}"));
    let blinks = led("overrun").is_none() && led("fault").is_some();
    if blinks {
        let bits = uart.clock_hz().ilog2();
        top.lines.extend([
            "wire blink;".into(),
            format!("bchdl_blink #(.BITS({bits})) blinker (.clk(clock), .on(blink));"),
        ]);
        top.modules += include_str!("../../hdl/blink.v");
    }
    let fault = if blinks { "(fault || overrun && blink)" } else { "fault" };
    for (signal, value) in [("halted", "halted"), ("fault", fault), ("overrun", "overrun")] {
        if let Some((port, not)) = led(signal) {
            // A board with no LED to spare lends the last of these to a program with pins.
            let lent = plan.system().pins
                && signal == "overrun"
                && plan.board.pins.polarised("led0").is_none();
            let value = if lent { "(pins_used ? pins_out[0] : overrun)" } else { value };
            top.port("output", &port);
            top.lines.push(format!("assign {port} = {not}{value};"));
        }
    }
}

/// An input that the board lacks reads as 0.
fn program_pins(plan: &Plan, top: &mut Top) {
    let mut drivers = false;
    for bit in 0..16 {
        let input = plan.board.pins.polarised(&input_name(bit));
        input.iter().for_each(|(port, _)| top.port("input", port));
        let level = input.map_or("1'b0".into(), |(port, not)| format!("{not}{port}"));
        top.lines.push(format!("assign pins_in[{bit}] = {level};"));
    }
    for bit in 0..16 {
        let Some((port, not)) = plan.board.pins.polarised(&output_name(bit)) else { continue };
        top.port("output", &port);
        top.lines.push(format!("bchdl_driver {port}_driver (.enable(pins_used), .level({not}pins_out[{bit}]), .pin({port}));"));
        drivers = true;
    }
    if drivers {
        top.modules += ice40::DRIVER;
    }
}
