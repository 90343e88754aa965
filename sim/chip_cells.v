// Models of the cells for which yosys has none. They follow the makers' user guides.

// Any PLL. The bench runs `board.clk` at the frequency that the PLL's dividers give. That is passed
// on once the reference has run, and the lock follows later.
module bchdl_pll (input wire reference, reset, output wire clk, lock);
  reg [7:0] edges = 0;
  reg running = 0;
  always @(posedge reference) edges <= reset ? 0 : edges + !lock;
  always @(negedge board.clk) running <= edges >= 16;
  assign clk = board.clk && running;
  assign lock = edges[7];
endmodule

// A LUT4 of a carry chain. Its lowest quarter is also the carry that it generates.
module bchdl_lut #(parameter [15:0] TABLE = 0) (input wire a, b, c, d, output wire value, generated);
  assign value = TABLE[{d, c, b, a}];
  assign generated = TABLE[{2'b00, b, a}];
endmodule

// Gowin's BSRAM and the ECP5's EBR, with two ports and no output register. A port of 1, 2 or 4 bits
// skips the ninth bit of each byte. One of 18 takes its byte enables from the address's low bits.
module bchdl_block_ram #(parameter WIDTH_A = 1, WIDTH_B = 1, CONTENTS = "") (
  input wire clk_a, enable_a, write_a, input wire [13:0] address_a, input wire [17:0] in_a, output reg [17:0] out_a,
  input wire clk_b, enable_b, write_b, input wire [13:0] address_b, input wire [17:0] in_b, output reg [17:0] out_b
);
  reg [17:0] rows [0:1023];
  initial $readmemh(CONTENTS, rows);

  function [4:0] place(input [13:0] address, input integer width);
    place = width == 18 ? 0 : 9 * address[3] + (width >= 8 ? 0 : address[2:0] & -width);
  endfunction
  function [17:0] mask(input [13:0] address, input integer width);
    mask = width == 18 ? {{9{address[1]}}, {9{address[0]}}} : ((1 << width) - 1) << place(address, width);
  endfunction
  function [17:0] written(input [13:0] address, input integer width, input [17:0] data);
    written = rows[address[13:4]] & ~mask(address, width) | data << place(address, width) & mask(address, width);
  endfunction

  // A port of 16 bits is not modelled. One that is never used has that width.
  always @(posedge clk_a) if (enable_a && WIDTH_A == 16) $fatal(1, "port A has 16 bits");
  always @(posedge clk_b) if (enable_b && WIDTH_B == 16) $fatal(1, "port B has 16 bits");

  always @(posedge clk_a) if (enable_a) begin
    if (write_a) rows[address_a[13:4]] <= written(address_a, WIDTH_A, in_a);
    else out_a <= rows[address_a[13:4]] >> place(address_a, WIDTH_A);
  end
  always @(posedge clk_b) if (enable_b) begin
    if (write_b) rows[address_b[13:4]] <= written(address_b, WIDTH_B, in_b);
    else out_b <= rows[address_b[13:4]] >> place(address_b, WIDTH_B);
  end
endmodule
