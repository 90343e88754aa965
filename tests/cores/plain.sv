// A core as a student would write it: one state for each thing to do, for 64 words of 32 bits.
module bchdl_wishbone (
  input  logic clk, rst,
  output logic wb_cyc_o, wb_stb_o, wb_we_o,
  output logic [31:0] wb_adr_o, wb_dat_o,
  output logic [3:0] wb_sel_o,
  input  logic [31:0] wb_dat_i,
  input  logic wb_ack_i, wb_err_i,
  input  logic [7:0] s_axis_tdata,
  input  logic s_axis_tvalid, s_axis_tlast, m_axis_tready,
  output logic [7:0] m_axis_tdata,
  output logic s_axis_tready, m_axis_tvalid, halted, fault
);
  localparam logic [31:0] BITS = 64 * 32, PORT = 32'hffffffff;
  typedef enum logic [3:0] {CHECK, GET_A, GET_B, OLD_C, SOURCE, INPUT, TARGET, STORE, OUTPUT, SEND, GET_C, HALT, FAULT} state_t;
  state_t state;
  logic [31:0] pc, a, b, old_c, word, address;
  logic [7:0] in_byte;
  logic [3:0] in_left;
  logic [2:0] out_count;
  logic the_bit, ended;

  assign address = state == GET_A ? pc : state == GET_B ? pc + 32 : state == SOURCE ? a
      : state == GET_C || state == OLD_C ? pc + 64 : b;
  assign wb_stb_o = !rst && (state == GET_A || state == GET_B || state == OLD_C || state == SOURCE
      || state == TARGET || state == STORE || state == GET_C);
  assign {wb_cyc_o, wb_we_o, wb_sel_o} = {wb_stb_o, state == STORE, 4'hf};
  assign wb_adr_o = address >> 5 << 2;
  assign wb_dat_o = word;
  assign s_axis_tready = !rst && state == INPUT && in_left == 0 && !ended;
  assign {m_axis_tvalid, halted, fault} = {!rst && state == SEND, state == HALT, state == FAULT};

  always_ff @(posedge clk) begin
    if (!wb_stb_o || wb_ack_i) case (state)
      CHECK: if (pc[31]) state <= HALT; else if (pc[4:0] != 0 || pc + 96 > BITS) state <= FAULT; else state <= GET_A;
      GET_A: begin a <= wb_dat_i; state <= GET_B; end
      GET_B: begin b <= wb_dat_i; state <= OLD_C; end
      OLD_C: begin
        old_c <= wb_dat_i;
        if (a != PORT && a >= BITS || b != PORT && b >= BITS) state <= FAULT;
        else if (a == PORT) state <= INPUT;
        else state <= SOURCE;
      end
      SOURCE: begin the_bit <= wb_dat_i[a[4:0]]; if (b == PORT) state <= OUTPUT; else state <= TARGET; end
      INPUT:
        if (in_left != 0) begin
          {in_byte, the_bit, in_left} <= {1'b0, in_byte, in_left - 4'd1};
          if (b == PORT) state <= OUTPUT; else state <= TARGET;
        end else if (ended) state <= GET_C;
        else if (s_axis_tvalid) {in_byte, in_left, ended} <= {s_axis_tdata, 4'd8, s_axis_tlast};
      TARGET: begin word <= wb_dat_i & ~(32'd1 << b[4:0]) | 32'(the_bit) << b[4:0]; state <= STORE; end
      STORE: state <= GET_C;
      OUTPUT: begin
        {m_axis_tdata, out_count} <= {the_bit, m_axis_tdata[7:1], out_count + 3'd1};
        if (out_count == 7) state <= SEND; else state <= GET_C;
      end
      SEND: if (m_axis_tready) state <= GET_C;
      GET_C: begin pc <= wb_dat_i; state <= CHECK; end
      default: ;
    endcase
    if (wb_stb_o && wb_err_i) state <= FAULT;
    if (rst) begin
      state <= CHECK;
      {pc, in_left, out_count, ended} <= 0;
    end
  end
endmodule
