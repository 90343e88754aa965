// A plain test bench: a computer at the other end of the serial line.
//
// It sends the bytes of input.hex, prints each byte that comes back in hex, and prints the status
// pins when the system stops or time is up. It tests the module that DUT names.
//
// With REMOTE it obeys lines of hex on stdin instead: 0xx sends a byte, 1xx sends it at half the
// rate, and 2xx waits for that many bit times and then prints the status pins.
`timescale 1ns / 1ps
`ifndef DUT
`define DUT bchdl_soc
`endif

module bchdl_host_bench;
  parameter real CLOCK_HZ = 12e6;
  parameter real BAUD = 115200;
  parameter real SEND_ERROR = 0.0;  // the share by which the sender is too fast
  parameter BYTES = 0;
  parameter real GLITCH_NS = 0;     // a pulse in every bit, and between frames
  parameter OBEY_CTS = 0;           // and yet send three bytes more, as USB adapters do
  parameter BREAK_AFTER = -1;       // send a break after so many bytes
  parameter real RESET_MS = 0;      // pulse rst then
  parameter real LIMIT_MS = 20;
  parameter REMOTE = 0;

  localparam real BIT_NS = 1e9 / BAUD, SENT_BIT_NS = BIT_NS / (1.0 + SEND_ERROR);

  reg clk = 0, rst = 0, line = 1, glitch = 0;
  wire tx, halted, fault, overrun, cts_n;
  `DUT dut (
    .clk(clk), .rst(rst), .uart_rx(line ^ glitch), .uart_tx(tx), .uart_cts_n(cts_n),
    .halted(halted), .fault(fault), .overrun(overrun)
  );
  always #(0.5e9 / CLOCK_HZ) clk = !clk;

  task send_bit(input level);
    begin
      line = level;
      #(SENT_BIT_NS / 2 - GLITCH_NS / 2) glitch = GLITCH_NS > 0;
      #(GLITCH_NS) glitch = 0;
      #(SENT_BIT_NS / 2 - GLITCH_NS / 2);
    end
  endtask

  integer i;
  task send_byte(input [7:0] data, input slowly);
    for (i = 0; i < 10; i = i + 1) repeat (1 + slowly) send_bit({1'b1, data, 1'b0} >> i);
  endtask

  reg [7:0] bytes [0:(BYTES > 0 ? BYTES - 1 : 0)];
  integer sent, late = 0;
  initial if (!REMOTE) begin
    if (BYTES > 0) $readmemh("input.hex", bytes);
    repeat (3) send_bit(1);
    for (sent = 0; sent <= BYTES; sent = sent + 1) begin
      if (sent == BREAK_AFTER) begin
        repeat (25) send_bit(0);
        send_bit(1);
      end
      late = OBEY_CTS && cts_n ? late + 1 : 0;
      if (late > 3) wait (!cts_n);
      if (sent < BYTES) send_byte(bytes[sent], 0);
    end
  end

  reg [7:0] received;
  always @(negedge tx) begin
    #(BIT_NS / 2);
    repeat (8) #(BIT_NS) received = {tx, received[7:1]};
    #(BIT_NS) $write("%h", tx ? received : 8'hxx);
  end

  task report(input last);
    begin
      $display("\nhalted=%b fault=%b overrun=%b", halted, fault, overrun);
      $fflush;
      if (last) $finish;
    end
  endtask

  reg [9:0] order;
  initial if (REMOTE) begin
    while ($fscanf(32'h8000_0000, "%h", order) == 1) begin
      if (order[9]) #(order[7:0] * BIT_NS) report(0);
      else send_byte(order[7:0], order[8]);
    end
    $finish;
  end

  initial if (RESET_MS > 0) begin
    #(RESET_MS * 1e6) @(negedge clk) rst = 1;
    @(negedge clk) rst = 0;
  end
  always @(posedge clk) if (!REMOTE && (halted || fault) && $realtime > RESET_MS * 1e6 + 1000) report(1);
  initial if (!REMOTE) #(LIMIT_MS * 1e6) report(1);
endmodule
