// The top module under cosimulation, in its bench. It is compiled after the design, as one file with
// the rest of this folder, and every name that it defines starts with BCHDL or bchdl.
//
// bchdl defines BCHDL_TOP, which has any parameters too, and the sizes below. It puts the bench for
// that top in place of the `include.
module bchdl_probe (
  input  wire clk,
  input  wire [95:0] inputs,
  output wire [191:0] sample,
  input  wire load,            // a rising edge fills the memory from bchdl_image.hex
  input  wire peek,            // a rising edge reads a word, and whether it holds X or Z
  input  wire [31:0] peek_address,
  output reg  [95:0] peek_data
);
  localparam W = `BCHDL_WORD_BITS, WORDS = `BCHDL_WORDS, ENTRY_BITS = `BCHDL_ENTRY_BITS;

`include "bench.vh"

  localparam ENTRIES = W / ENTRY_BITS;
  integer entry;
  reg [63:0] word;
  always @(posedge load) $readmemh("bchdl_image.hex", `BCHDL_MEMORY);
  always @(posedge peek) begin
    word = 0;
    for (entry = 0; entry < ENTRIES; entry = entry + 1)
      `ifdef BCHDL_HIGHEST_FIRST
      word = word << ENTRY_BITS | `BCHDL_MEMORY[peek_address * ENTRIES + entry];
`else
      word[entry * ENTRY_BITS +: ENTRY_BITS] = `BCHDL_MEMORY[peek_address * ENTRIES + entry];
`endif
    peek_data = {31'd0, ^word === 1'bx, word};
  end

`ifdef BCHDL_TRACE
  initial if ($test$plusargs("bchdl_trace")) begin
    $dumpfile("bchdl_trace.vcd");
    $dumpvars(0, top);
  end
`endif
endmodule
