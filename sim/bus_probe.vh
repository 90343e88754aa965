// A top with two AXI4-Streams, and with WISHBONE a memory on its bus. All three wait at random.
// src/cosim/bus/fixture.rs is the twin of this, and says what pins_in holds.
  localparam W = `WORD_BITS, BYTES = W / 8;
  reg [31:0] random = 1;
  wire [31:0] stirred = random ^ random << 13, shaken = stirred ^ stirred >> 17;
  always @(posedge clk) random <= rst ? {pins_in, 16'h9e37} : shaken ^ shaken << 5;
  function goes(input [1:0] laziness, input [2:0] dice);
    goes = (dice & ~(3'b111 << laziness)) == 0;
  endfunction

  reg [8:0] queue [0:15];
  reg [3:0] head = 0, tail = 0;
  reg s_valid = 0, s_last = 0, m_ready = 0;
  reg [7:0] s_data = 0;
  wire s_ready, m_valid, halted, fault;
  wire [7:0] m_data;
  wire offers = head != tail && goes(pins_in[13:12], random[5:3]);
  always @(posedge clk) if (!rst) begin
    if (pins_in[9]) begin
      queue[tail] <= pins_in[8:0];
      tail <= tail + 1'b1;
    end
    if (!s_valid || s_ready) begin
      {s_valid, s_last, s_data} <= {offers, offers ? queue[head] : random[24:16]};
      head <= head + offers;
    end
    m_ready <= goes(pins_in[15:14], random[8:6]);
  end

  wire cyc, stb, we;
  wire [31:0] address;
  wire [W-1:0] written;
  wire [BYTES-1:0] select;
`ifdef WISHBONE
  `define MEMORY words
  reg [W-1:0] words [0:`WORDS-1];
  reg [W-1:0] read = 0;
  reg ack = 0;
  wire answers = !rst && cyc && stb && !ack && goes(pins_in[11:10], random[2:0]);
  wire known = address / BYTES < `WORDS;
  integer lane;
  always @(posedge clk) begin
    ack <= answers === 1'b1;
    read <= (answers && !we && known) === 1'b1 ? words[address / BYTES] : {random, random};
    for (lane = 0; lane < BYTES; lane = lane + 1)
      if (ack && we && known && select[lane]) words[address / BYTES][8 * lane +: 8] <= written[8 * lane +: 8];
  end
`else
  // The core's writes stand in for a bus.
  `define MEMORY top.ram.words
  wire ack = top.core.write_enable;
  wire [W-1:0] read = 0;
  assign {cyc, stb, we, select} = {ack, ack, ack, {BYTES{1'b1}}};
  assign address = top.core.write_address;
  assign written = top.core.write_data;
`endif

  `TOP top (
`ifdef WISHBONE
    .wb_cyc_o(cyc), .wb_stb_o(stb), .wb_we_o(we), .wb_adr_o(address), .wb_dat_o(written),
    .wb_sel_o(select), .wb_dat_i(read), .wb_ack_i(ack), .wb_err_i(1'b0),
`endif
    .s_axis_tdata(s_data), .s_axis_tvalid(s_valid), .s_axis_tready(s_ready), .s_axis_tlast(s_last),
    .m_axis_tdata(m_data), .m_axis_tvalid(m_valid), .m_axis_tready(m_ready),
    .clk(clk), .rst(rst), .halted(halted), .fault(fault)
  );

  // Data means nothing without its strobe, so only then must it be 0 or 1. X reads as 0.
  wire strobe = stb === 1'b1, writes = strobe && we === 1'b1;
  wire [W-1:0] lanes;
  genvar g;
  generate for (g = 0; g < BYTES; g = g + 1) begin : mask
    assign lanes[8 * g +: 8] = {8{select[g] === 1'b1}};
  end endgenerate
  wire [63:0] data = writes ? written & lanes : ack && strobe ? read : 0;
  wire [31:0] strobed_address = strobe ? address : 0;
  wire [7:0] strobed_select = writes ? select : 0, given = m_valid === 1'b1 ? m_data : 0;
  wire [31:0] unknown = {
    ^fault === 1'bx, ^halted === 1'bx, ^given === 1'bx, ^m_valid === 1'bx, ^s_ready === 1'bx,
    ^data === 1'bx, ^strobed_select === 1'bx, ^strobed_address === 1'bx, strobe && ^we === 1'bx,
    ^stb === 1'bx, ^cyc === 1'bx
  };
  wire [23:0] flags = {
    rst, fault === 1'b1, halted === 1'b1, m_ready, m_valid === 1'b1, s_last, s_ready === 1'b1, s_valid,
    ack === 1'b1, writes, strobe, cyc === 1'b1
  };
  assign sample = {pins_in, s_data, given, data, unknown, strobed_address, strobed_select, flags};
