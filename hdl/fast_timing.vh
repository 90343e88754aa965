// The clocks of the fast core, as docs/hardware.md gives them.

localparam [6:0] READ_A = 1, READ_B = 2, READ_SOURCE = 4, READ_C = 8, READ_TARGET = 16, HALTED = 32, FAULTED = 64;
reg [6:0] phase = READ_A;
wire running = phase != HALTED && phase != FAULTED;
wire reads_port = phase == READ_C && !b_faults && a == PORT;
assign copying = phase == READ_C && !b_faults && (a != PORT || in_valid || in_end);
assign jumping = phase == READ_TARGET && !output_waits;

always @(posedge clk) if (advance) begin
  case (phase)
    READ_A:      if (!(SINGLE_PORT && owed)) phase <= READ_B;
    READ_B:      phase <= jump_halts ? HALTED : jump_faults ? FAULTED : READ_SOURCE;
    READ_SOURCE: phase <= a_faults ? FAULTED : READ_C;
    READ_C:      phase <= b_faults ? FAULTED : copying ? READ_TARGET : READ_C;
    READ_TARGET: if (jumping) phase <= READ_A;
  endcase
  if (rst) phase <= READ_A;
end

always @* begin
  follows_the_states: assert (state == phase && halted == (phase == HALTED) && fault == (phase == FAULTED));
  asks_in_read_c: assert (in_ready == reads_port);
  if (phase == READ_A && jump_lands) fetches_at_c: assert (read_address == a_index);
  if (owed && !rst && advance) writes_in_time: assert (phase == READ_TARGET || phase == READ_A || phase == READ_B && write_enable);
  if (!SINGLE_PORT) never_collides: assert (!collision);
end

`ifdef LEMMAS
  `include "fast_lemmas.vh"
`endif
