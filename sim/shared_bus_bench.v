// bchdl_wishbone behind an arbiter, which gives the bus to a second master only while wb_cyc_o is low.
// With STRICT, the memory answers no new transfer until it has seen the strobe fall.
module shared_bus_bench;
  parameter STRICT = 0;
  localparam MOST_CLOCKS = 400000;
  reg clk = 0;
  always #1 clk = !clk;
  reg [31:0] words [0:2047];
  initial $readmemh("image.hex", words);

  wire cyc, stb, we, valid, halted;
  wire [31:0] address, written;
  wire [7:0] data;
  reg [31:0] read = 0;
  reg ack = 0, answered = 0, other_has_it = 0;
  integer turns = 0;
  bchdl_wishbone cpu (
    .clk(clk), .rst(1'b0), .halted(halted), .wb_cyc_o(cyc), .wb_stb_o(stb), .wb_we_o(we), .wb_adr_o(address),
    .wb_dat_o(written), .wb_dat_i(read), .wb_ack_i(ack), .wb_err_i(1'b0), .s_axis_tdata(8'd0), .s_axis_tvalid(1'b0),
    .s_axis_tlast(1'b0), .m_axis_tdata(data), .m_axis_tvalid(valid), .m_axis_tready(1'b1)
  );

  wire starts = cyc && stb && !other_has_it && !ack && !(STRICT && answered);
  reg was_cyc = 0;
  always @(posedge clk) begin
    was_cyc <= cyc;
    other_has_it <= was_cyc && !cyc;
    turns <= turns + other_has_it;
    ack <= starts;
    answered <= stb && (answered || ack);
    if (starts) read <= words[address / 4];
    if (starts && we) words[address / 4] <= written;
    if (valid) $write("%c", data);
    if (halted || $time > 2 * MOST_CLOCKS) begin
      $display("halted: %0d\nturns: %0d", halted, turns);
      $finish;
    end
  end
endmodule
