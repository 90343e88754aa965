// The system under cosimulation, and the signals that the checker sees on every clock.
// parameters.vh defines SOC, WORD_BITS and ENTRY_BITS, and for a system that has them PINS, and
// FLASH_BYTES with WAKE_CLOCKS.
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
  wire uart_tx, halted, fault, overrun, uart_cts_n, cs_n, sck, mosi, miso, pins_used;
  wire [15:0] pins_out;

  `SOC soc (
`ifdef FLASH_BYTES
    .flash_cs_n(cs_n), .flash_clk(sck), .flash_mosi(mosi), .flash_miso(miso),
`endif
`ifdef PINS
    .pins_in(pins_in), .pins_out(pins_out), .pins_used(pins_used),
`endif
    .clk(clk), .rst(rst), .uart_rx(uart_rx), .uart_tx(uart_tx), .uart_cts_n(uart_cts_n),
    .halted(halted), .fault(fault), .overrun(overrun)
  );
`ifdef FLASH_BYTES
  bchdl_flash_model #(.BYTES(`FLASH_BYTES), .WAKE_CLOCKS(`WAKE_CLOCKS)) flash (
    .clk(clk), .cs_n(cs_n), .sck(sck), .mosi(mosi), .miso(miso)
  );
`endif
`ifndef PINS
  assign {pins_used, pins_out} = 0;
`endif

  localparam ENTRIES = `WORD_BITS / `ENTRY_BITS;
  integer entry;
  reg [63:0] word;
  always @(posedge load) $readmemh("image.hex", soc.ram.words);
  always @(posedge peek) begin
    word = 0;
    for (entry = 0; entry < ENTRIES; entry = entry + 1)
      word[entry * `ENTRY_BITS +: `ENTRY_BITS] = soc.ram.words[peek_address * ENTRIES + entry];
    peek_data = {31'd0, ^word === 1'bx, word};
  end

  wire [16:0] flags = {
    pins_used, rst,
    soc.processor.core.out_bit, soc.processor.core.out_ready, soc.processor.core.out_valid,
    soc.processor.core.in_end, soc.processor.core.in_bit, soc.processor.core.in_valid,
    soc.processor.core.in_ready, soc.processor.core.write_enable, soc.processor.core.rst,
    uart_cts_n, overrun, fault, halted, uart_tx, uart_rx
  };
  wire [7:0] state = soc.processor.core.state;
  wire [31:0] read_address = soc.processor.core.read_address;
  wire [31:0] write_address = soc.processor.core.write_address;
  wire [63:0] write_data = soc.processor.core.write_data;

  // Data means nothing without its strobe, so only then must it be 0 or 1.
  wire [16:0] strobed = flags & {2'b11, flags[12], 3'b111, flags[9], 10'h3ff};
  wire [95:0] written = flags[7] ? {write_data, write_address} : 96'd0;
  wire unknown = ^{pins_out, written, read_address, state, strobed} === 1'bx;

  // A flag that is X must not hide the three that share its hex digit.
  wire [16:0] levels = unknown ? 17'd0 : ^flags === 1'bx ? strobed : flags;
  assign sample = {pins_in, pins_out, write_data, write_address, read_address, state, 6'd0, unknown, levels};
endmodule
