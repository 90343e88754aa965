// bchdl_qspi_soc on Tiny Tapeout's pins, with the QSPI Pmod on uio.
`default_nettype none

module {name} (
  input  wire [7:0] ui_in,
  output wire [7:0] uo_out,
  input  wire [7:0] uio_in,
  output wire [7:0] uio_out,
  output wire [7:0] uio_oe,
  input  wire ena,
  input  wire clk,
  input  wire rst_n
);
  // rst_n may rise at any time, and all of the CPU must see that in the same clock.
  reg rst;
  always @(posedge clk) rst <= !rst_n;

  wire sd_enable;
  bchdl_qspi_soc soc (
    .clk(clk),
    .rst(rst),
    .flash_cs_n(uio_out[0]),
    .ram_cs_n(uio_out[6]),
    .sck(uio_out[3]),
    .sd_out({uio_out[5:4], uio_out[2:1]}),
    .sd_enable(sd_enable),
    .sd_in({uio_in[5:4], uio_in[2:1]}),
    .uart_rx(ui_in[3]),
    .uart_tx(uo_out[4]),
    .uart_cts_n(uo_out[5]),
    .pins_in({ui_in[4], ui_in[2:0]}),
    .pins_out(uo_out[3:0]),
    .halted(uo_out[6]),
    .fault(uo_out[7])
  );

  // The second RAM stays deselected. During a reset the bus is left to whoever writes the flash.
  assign uio_out[7] = 1'b1;
  assign uio_oe = rst_n ? {2'b11, {2{sd_enable}}, 1'b1, {2{sd_enable}}, 1'b1} : 8'd0;

  wire unused = &{ena, ui_in[7:5], uio_in[7:6], uio_in[3], uio_in[0]};
endmodule
