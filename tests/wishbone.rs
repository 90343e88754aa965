//! The Wishbone top, and the checker that judges any core with its ports.

mod support;

use support::{Done, Folder};

/// Judges `tests/cores/plain.sv`, with `right` replaced by `wrong`.
fn judged(line: &str, right: &str, wrong: &str) -> Done {
    let (folder, core) = (Folder::new(), support::project_text("tests/cores/plain.sv"));
    assert!(core.contains(right), "{right}");
    folder.write("mine.sv", core.replace(right, wrong));
    folder.write("p.bbj", "=1 x'3 -1\nx: %word 0\n");
    folder.run(&format!("cosim {line} --top wishbone --words 64 --verilog mine.sv"))
}

#[test]
fn both_cores_pass_at_every_width_on_a_bus_and_on_streams() {
    let folder = Folder::new();
    for flags in ["--top wishbone", "--top stream"]
        .into_iter()
        .flat_map(|top| ["fast", "serial"].map(|core| format!("{top} --core {core}")))
    {
        folder.feed(&format!("cosim shout.bbj {flags}"), "bus").ok().prints("BUS");
        for size in ["8 --words 11", "16 --words 50", "32 --words 64", "64 --words 37"] {
            folder.run(&format!("cosim --random 60 {flags} --width {size}")).ok();
        }
    }
}

#[test]
#[ignore = "needs Icarus and Verilator"]
fn a_core_of_another_design_passes() {
    for sim in ["icarus", "verilator"] {
        judged(&format!("--random 200 --sim {sim}"), "", "").ok().says("never exercised: nothing");
    }
}

#[test]
#[ignore = "needs Icarus"]
fn the_mistakes_of_a_student_do_not() {
    for (right, wrong, said) in [
        ("pc <= wb_dat_i;", "pc <= old_c;", "emulator:"),
        ("{the_bit, m_axis_tdata[7:1], out", "{m_axis_tdata[6:0], the_bit, out", "emulator:"),
        ("wb_dat_i[a[4:0]]", "wb_dat_i[~a[4:0]]", "emulator:"),
        ("a != PORT && a >= BITS || ", "", "emulator:"),
        ("b <= wb_dat_i;", "b <= wb_dat_i == PORT ? PORT : wb_dat_i % BITS;", "emulator:"),
        ("if (ended) state <= GET_C;", "if (ended) state <= HALT;", "emulator:"),
        ("if (ended) state <= GET_C;", "if (ended) state <= INPUT;", "progress"),
        ("!wb_stb_o || wb_ack_i", "1", "wb_"),
        ("{pc, in_left, out_count, ended} <= 0;", "", "X or Z"),
    ] {
        println!("{wrong}");
        judged("--random 200 --sim icarus", right, wrong).exits(5).says(said).says("--seed");
    }
    judged("p.bbj --sim icarus", "32'(the_bit) <<", "32'(the_bit) + 2 <<")
        .exits(5)
        .says("step 1")
        .says("p.bbj:1: =1 x'3")
        .says("instruction: ");
    for sim in ["icarus", "verilator"] {
        judged(&format!("p.bbj --sim {sim}"), "wb_sel_o", "wb_select").exits(1).says("wb_sel_o");
    }
}

#[test]
#[ignore = "needs Icarus"]
fn the_example_with_a_ram_says_hello_in_at_most_13_clocks_a_step() {
    let folder = Folder::new();
    folder.run("gen --top wishbone -o cpu.v").ok();
    folder.run("asm hello.bbj -o program.hex").ok();
    folder.write(
        "bench.v",
        "module bench;\nreg clk = 0;\nalways #1 clk = !clk;\nwire [7:0] data;\nwire valid, halted;\ninteger clocks = 0;\n\
         computer dut (clk, 1'b0, 8'd0, 1'b0, 1'b0, 1'b1, data, , valid, halted, );\n\
         always @(posedge clk) begin\nif (clocks || dut.stb) clocks <= clocks + 1;\nif (valid) $write(\"%c\", data);\n\
         if (halted || clocks > 1e6) begin $fdisplay(32'h8000_0002, \"clocks: %0d\", clocks); $finish; end\nend\nendmodule\n",
    );
    folder.tool("iverilog -o bench bench.v wishbone_ram.v cpu.v").ok();
    let clocks: u64 = folder.tool("vvp bench").ok().shows("Hello, World!\n").stat("clocks");
    assert!(clocks <= 13 * folder.run("run hello.bbj --stats").ok().stat::<u64>("steps"));
}

#[test]
#[ignore = "needs yosys"]
fn it_takes_at_most_260_luts_and_200_with_the_serial_core() {
    let folder = Folder::empty();
    for (core, most) in [("fast", 260), ("serial", 200)] {
        folder.run(&format!("gen --top wishbone --words 4096 --core {core} -o cpu.v")).ok();
        let luts = folder.synthesise("cpu.v", "bchdl_wishbone")("SB_LUT4");
        assert!((100..=most).contains(&luts), "{core}: {luts}");
    }
}
