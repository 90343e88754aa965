// The formal properties of bchdl_qspi_core: the step of step.vh, on a RAM that sees only the wires.
//
// Every input is free on every clock, and there is no `assume` and no initial value. The step begins
// where the boot ends, with any memory. The specification sees the second clock of each slot.
module bchdl_qspi_proof #(
  parameter W = 32,
  parameter WORDS = 4096,
  parameter SINGLE_PORT = 1
) (
  input wire clk, reset, in_valid, in_bit, in_end, out_ready,
  input wire [3:0] garbage
);
  localparam K = $clog2(W), N = $clog2(WORDS), BYTES = W / 8, STEP_CLOCKS = 240;
  localparam [W-1:0] PORT = {W{1'b1}};
  localparam [W:0] BITS = WORDS * W;
  function [W-1:0] with_bit(input [W-1:0] word, input [K-1:0] place, input value);
    with_bit = value ? word | 1'b1 << place : word & ~(1'b1 << place);
  endfunction

  wire phase, ram_cs_n, sck, sd_enable, asks, offers, out_bit, has_halted, has_faulted;
  wire [3:0] sd_out, sd_in;
  bchdl_qspi_core core (
    .clk(clk), .rst(reset), .advance(phase), .ram_cs_n(ram_cs_n), .flash_cs_n(flash_cs_n), .sck(sck), .sd_out(sd_out),
    .sd_enable(sd_enable), .sd_in(sd_in), .in_ready(asks), .in_valid(in_valid), .in_bit(in_bit), .in_end(in_end),
    .out_valid(offers), .out_ready(out_ready), .out_bit(out_bit), .halted(has_halted), .fault(has_faulted),
    .replaced(1'b0), .sensed(1'b0)
  );

  // The RAM in QPI: two nibbles of command, six of address, four waits for a read, and then data.
  localparam [7:0] READ = 8'h0b, STORE = 8'h02;
  reg [W-1:0] memory [0:WORDS-1];
  reg [3:0] edges, high_nibble;
  reg [7:0] command;
  reg [23:0] at;
  reg half;
  wire sends = !ram_cs_n && command == READ && edges == 12, takes = !ram_cs_n && command == STORE && edges >= 8;
  wire [N-1:0] ram_index = at / BYTES;
  wire [K-1:0] ram_shift = W - 8 - 8 * (at % BYTES);
  wire [W-1:0] ram_word = memory[ram_index];
  wire [7:0] ram_byte = ram_word >> ram_shift;
  wire [W-1:0] stored = ram_word & ~({{W{1'b0}}, 8'hff} << ram_shift) | {{W{1'b0}}, high_nibble, sd_out} << ram_shift;
  wire stores = takes && half && sck;
  assign sd_in = !sends ? garbage : half ? ram_byte[3:0] : ram_byte[7:4];
  always @(posedge clk) begin
    if (stores) memory[ram_index] <= stored;
    if (ram_cs_n) {edges, at, half} <= 0;
    else if (sck) begin
      if (edges < 12) edges <= edges + 1'b1;
      if (edges < 2) command <= {command, sd_out};
      else if (edges < 8) at <= {at, sd_out};
      else if (sends || takes) {at, half} <= {at, half} + 1'b1;
      high_nibble <= sd_out;
    end
  end

  // qspi_proof.ys joins these wires to those within the core, in the flattened design.
  localparam BOOT_WRITE = 3, FETCH_A = 4, FETCH_B = 5, FETCH_C = 6, SOURCE = 8, TARGET = 9, WRITE = 11, HALT = 12, FAULT = 13;
  wire [3:0] state;
  wire [4:0] slot;
  wire [N+K-1:0] core_pc, core_b;
  wire [(N + K > 12 ? N + K : 12) - 1:0] core_a;
  wire flash_cs_n, a_is_port, b_is_port, had_only_ones, had_stray_one, negative, late, had_changed, changes;

  reg has_reset = 0, was_booting = 1, has_no_image = 0;
  wire boot_failed = has_no_image || was_booting && state == FAULT;
  wire runs = has_reset && state > BOOT_WRITE && !boot_failed;
  always @(posedge clk) {has_reset, was_booting, has_no_image} <= {has_reset || reset, !runs, !reset && has_reset && boot_failed};

  wire rst = reset || !runs, advance = phase || rst, acts = phase && !rst;
  wire last = !ram_cs_n && slot == 31, skips = state == TARGET && last && !changes;
  wire in_ready = acts && asks, out_valid = runs && offers, halted = runs && has_halted, fault = runs && has_faulted;
  wire copying = acts && state == SOURCE && (last || asks && (in_valid || in_end));
  wire jumping = acts && state == FETCH_A && ram_cs_n && halfway;
  // A write that is skipped must be one that changes nothing.
  wire write_enable = !rst && stores || acts && skips;
  wire [N-1:0] write_index = skips ? target_index : ram_index;
  wire [W-1:0] written_word = skips ? memory[target_index] : stored;
  `include "step.vh"

  always @* if (runs) begin
    leaves_the_flash_alone: assert (flash_cs_n);
    if (sends || takes) stays_in_memory: assert (at < WORDS * BYTES);
    if (!ram_cs_n) drives_only_while_the_ram_listens: assert (sd_enable == (edges < 8 || takes));
  end
  `include "qspi_lemmas.vh"
endmodule
