// The formal properties of bchdl_wishbone with devices: a command makes exactly one transfer to a
// device, with the right address and data, and every other request passes as it is.
//
// Every input is free on every clock, and there is no `assume`. A device may answer anything, at any time.
module bchdl_devices_proof #(
  parameter W = 32,
  parameter WORDS = 4096,
  parameter SINGLE_PORT = 1
) (
  input wire clk, reset, answers, errs,
  input wire [7:0] s_axis_tdata,
  input wire s_axis_tvalid, s_axis_tlast, m_axis_tready,
  input wire [31:0] anything
);
  localparam ADDRESS = 12, DATA = 16, COMMAND = 20, KEY = 32'hde71_ce00;

  wire cyc, stb, we, ack = answers && !errs, ends = stb && ack;
  wire [31:0] adr, written;
  wire [3:0] sel;
  // Only these two words of the memory matter here.
  reg [31:0] address_word, data_word;
  wire [31:0] read = !ends ? anything : adr == ADDRESS ? address_word : adr == DATA ? data_word : anything;
  always @(posedge clk) if (ends && we) begin
    if (adr == ADDRESS) address_word <= written;
    if (adr == DATA) data_word <= written;
  end

  bchdl_wishbone top (
    .clk(clk), .rst(reset), .wb_cyc_o(cyc), .wb_stb_o(stb), .wb_we_o(we), .wb_adr_o(adr), .wb_sel_o(sel),
    .wb_dat_o(written), .wb_dat_i(read), .wb_ack_i(ack), .wb_err_i(errs),
    .s_axis_tdata(s_axis_tdata), .s_axis_tvalid(s_axis_tvalid), .s_axis_tlast(s_axis_tlast), .m_axis_tready(m_axis_tready)
  );

  // devices_proof.ys joins these wires to the core's request, and to the bridge's registers.
  wire cpu_asks, cpu_writes, stall, second, third, delay_is_over, holding;
  wire [31:0] cpu_address, cpu_data, data;
  wire [28:0] device;

  wire commands = cpu_writes && cpu_address == COMMAND && cpu_data[31:2] == KEY[31:2] && |cpu_data[1:0];
  wire pokes = cpu_data[1], to_a_device = stb && adr[31];

  // The transfers to a device since the core last moved, and the answer to the last.
  reg [1:0] transfers = 0;
  reg [31:0] answer, had_adr, had_data;
  reg peeked = 0, waited = 0, had_we;
  wire [1:0] transfers_now = transfers + (to_a_device && ack);
  always @(posedge clk) begin
    transfers <= stall ? transfers_now : 2'd0;
    if (to_a_device && ack) answer <= read;
    peeked <= commands && !pokes && !stall;
    {waited, had_we, had_adr, had_data} <= {stb && !ack && !errs, we, adr, written};
  end

  always @* begin
    if (to_a_device) names_the_device: assert (commands && adr == {1'b1, address_word[30:2], 2'b00} && we == pokes && &sel);
    if (to_a_device) makes_no_second_transfer: assert (transfers == 0);
    if (to_a_device && we) writes_the_data: assert (written == data_word);
    if (commands && !stall) makes_one_transfer: assert (transfers_now == 1);
    if (peeked) keeps_the_answer: assert (data_word == answer);
    if (commands && stb && we && !to_a_device) writes_no_other_word: assert (!pokes && adr == DATA);
    if (stb && !commands) passes_the_rest: assert (adr == cpu_address && we == cpu_writes && (!we || written == cpu_data) && stall == !ack);
    if (waited && !reset) holds_its_request: assert (cyc && stb && we == had_we && adr == had_adr && (!we || written == had_data));

    // The lemmas for the induction.
    assert (!(second && third) && transfers == (third && (reset || !pokes) && transfers[0]));
    assert (holding || delay_is_over);
    if (waited) assert (!holding);
    if ((second || third) && !reset) assert (commands && cpu_asks);
    if ((second || third && pokes) && !reset) assert (device == address_word[30:2]);
    if (third && !reset) assert (pokes ? data == data_word : data == answer && transfers == 1);
  end
endmodule
