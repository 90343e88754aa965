// bchdl_wishbone with a RAM on its bus. The RAM answers in the next clock, and starts with
// program.hex, which `bchdl asm PROG -o program.hex` makes.
module computer (
  input  wire       clk, rst,
  input  wire [7:0] in_data,
  input  wire       in_valid, in_last, out_ready,
  output wire [7:0] out_data,
  output wire       in_ready, out_valid, halted, fault
);
  wire cyc, stb, we;
  wire [31:0] address, write_data;
  reg [31:0] read_data;
  reg ack = 0;

  bchdl_wishbone cpu (
    .clk(clk), .rst(rst), .halted(halted), .fault(fault),
    .wb_cyc_o(cyc), .wb_stb_o(stb), .wb_we_o(we), .wb_adr_o(address), .wb_sel_o(),
    .wb_dat_o(write_data), .wb_dat_i(read_data), .wb_ack_i(ack), .wb_err_i(1'b0),
    .s_axis_tdata(in_data), .s_axis_tvalid(in_valid), .s_axis_tready(in_ready), .s_axis_tlast(in_last),
    .m_axis_tdata(out_data), .m_axis_tvalid(out_valid), .m_axis_tready(out_ready)
  );

  reg [31:0] words [0:2047];
  initial $readmemh("program.hex", words);
  always @(posedge clk) begin
    ack <= cyc && stb && !ack;
    read_data <= words[address[12:2]];
    if (cyc && stb && we && !ack) words[address[12:2]] <= write_data;
  end
endmodule
