// Holds a mutant with the ports of bchdl_wishbone against the core that it came from, at W = 32.
//
// Both get the same inputs, which are free after a first clock of reset, but that no byte follows the
// last. They are equivalent if every output is the same for ever. Data counts only with its strobe,
// s_axis_tready only with a byte on offer, and nothing counts during rst.
module bchdl_bus_miter (
  input wire clk, reset,
  input wire [31:0] wb_dat_i,
  input wire wb_ack_i, wb_err_i,
  input wire [7:0] s_axis_tdata,
  input wire offer, s_axis_tlast, m_axis_tready
);
  reg has_begun = 0, was_reset = 0;
  wire rst = reset || !has_begun;
  always @(posedge clk) {has_begun, was_reset} <= {1'b1, rst};

  wire [1:0] cyc, stb, we, s_ready, m_valid, halted, fault;
  reg has_ended = 0;
  wire s_axis_tvalid = offer && !has_ended;
  always @(posedge clk) has_ended <= !rst && (has_ended || s_axis_tvalid && s_axis_tlast && s_ready[0]);

  wire [31:0] address [0:1], data [0:1];
  wire [3:0] select [0:1];
  wire [7:0] m_data [0:1];
  `define PORTS(n) \
    .clk(clk), .rst(rst), .wb_dat_i(wb_dat_i), .wb_ack_i(wb_ack_i), .wb_err_i(wb_err_i), \
    .s_axis_tdata(s_axis_tdata), .s_axis_tvalid(s_axis_tvalid), .s_axis_tlast(s_axis_tlast), .m_axis_tready(m_axis_tready), \
    .wb_cyc_o(cyc[n]), .wb_stb_o(stb[n]), .wb_we_o(we[n]), .wb_adr_o(address[n]), .wb_dat_o(data[n]), .wb_sel_o(select[n]), \
    .s_axis_tready(s_ready[n]), .m_axis_tdata(m_data[n]), .m_axis_tvalid(m_valid[n]), .halted(halted[n]), .fault(fault[n])
  bchdl_design core (`PORTS(0));
  bchdl_mutant mutant (`PORTS(1));

  always @* begin
    if (rst && was_reset) assert (!(^cyc) && !(^stb));
    if (!rst) begin
      assert (!(^cyc) && !(^stb) && !(^m_valid) && !(^halted) && !(^fault));
      if (s_axis_tvalid) assert (!(^s_ready));
      if (stb[0]) assert (!(^we) && address[0] == address[1]);
      if (stb[0] && we[0]) assert (data[0] == data[1] && select[0] == select[1]);
      if (m_valid[0]) assert (m_data[0] == m_data[1]);
    end
  end
endmodule
