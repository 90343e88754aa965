// An iCEBreaker at 12 MHz, with a pull-up on each open-drain line. tests/tools/i2c_bench.py is the device.
`timescale 1ns / 1ps
module i2c_bench (input wire device_scl, device_sda, output wire scl, sda, halted_n, led);
  reg clk = 0;
  always #41.667 clk = !clk;
  wire line0, line1;
  pullup (line0);
  pullup (line1);
  assign line0 = device_scl ? 1'bz : 1'b0;
  assign line1 = device_sda ? 1'bz : 1'b0;
  assign {scl, sda} = {line0, line1};
  bchdl_board board (
    .clk(clk), .uart_rx(1'b1), .button_n(1'b1), .line0(line0), .line1(line1), .led_halted_n(halted_n), .led0(led)
  );
endmodule
