// Runs examples/litex_soc.py until it halts. Prints what its UART sends at 1 Mbaud, and then its LEDs.
module litex_bench;
  localparam BIT = 24, MOST_CLOCKS = 20000000;
  reg clk = 0;
  always #1 clk = !clk;
  wire tx, halted;
  wire [7:0] leds;
  soc soc (.clk(clk), .serial_tx(tx), .serial_rx(1'b1), .leds(leds), .halted(halted));

  reg [7:0] received;
  always @(negedge tx) if ($time > BIT) begin
    #(BIT / 2) repeat (8) #BIT received = {tx, received[7:1]};
    $write("%c", received);
  end
  always @(posedge clk) if ($time > 2 * MOST_CLOCKS) $finish;
  always @(posedge halted) begin
    $display("leds %x", leds);
    $finish;
  end
endmodule
