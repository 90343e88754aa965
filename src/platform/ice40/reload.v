
// Programs change themselves, so a restart needs a fresh image. This makes the FPGA load its
// whole configuration again, from the first image in the flash.
module bchdl_reload (
  input wire clk,
  input wire now
);
  reg boot = 1'b0;
  always @(posedge clk) boot <= boot | now;
  SB_WARMBOOT warmboot (.BOOT(boot), .S1(1'b0), .S0(1'b0));
endmodule
