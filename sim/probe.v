// The top module under cosimulation, and the signals that the checker sees on every clock.
// parameters.vh defines TOP, WORDS, WORD_BITS and ENTRY_BITS, and what the included file asks for.
`include "parameters.vh"

module bchdl_probe (
  input  wire clk,
  input  wire rst,
  input  wire uart_rx,
  input  wire [15:0] pins_in,
  output wire [191:0] sample,  // src/cosim/sample.rs has the layout
  input  wire load,            // a rising edge fills the memory from image.hex
  input  wire peek,            // a rising edge reads a word, and whether it holds X or Z
  input  wire [31:0] peek_address,
  output reg  [95:0] peek_data
);
`ifdef SOC
  `include "soc_probe.vh"
`else
  `include "bus_probe.vh"
`endif

  localparam ENTRIES = `WORD_BITS / `ENTRY_BITS;
  integer entry;
  reg [63:0] word;
  always @(posedge load) $readmemh("image.hex", `MEMORY);
  always @(posedge peek) begin
    word = 0;
    for (entry = 0; entry < ENTRIES; entry = entry + 1)
      word[entry * `ENTRY_BITS +: `ENTRY_BITS] = `MEMORY[peek_address * ENTRIES + entry];
    peek_data = {31'd0, ^word === 1'bx, word};
  end
endmodule
