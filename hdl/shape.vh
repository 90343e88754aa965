// What both proofs derive from W, WORDS and the core.
localparam K = $clog2(W), N = $clog2(WORDS);
localparam [W-1:0] PORT = {W{1'b1}};
localparam [W:0] BITS = WORDS * W;
`ifdef SERIAL
  `define CORE bchdl_serial_core
  localparam SHIFT = K, DATA = 1, STEP_CLOCKS = 3 * W + 7;
`else
  `define CORE bchdl_core
  localparam SHIFT = 0, DATA = W, STEP_CLOCKS = 5 + SINGLE_PORT;
`endif

function [W-1:0] with_bit(input [W-1:0] word, input [K-1:0] place, input value);
  with_bit = value ? word | 1'b1 << place : word & ~(1'b1 << place);
endfunction
