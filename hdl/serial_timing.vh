// The clocks of the serial core, as docs/hardware.md gives them.

// Clocks 0 to W of a word are its fetch. `word` is 0 for A, 1 for B and 2 for C.
localparam [7:0] USE = W + 1, STORE = W + 2, HALTED = W + 3, FAULTED = W + 4;
reg [7:0] clock = 0;
reg [1:0] word = 0;

// The core starts on an instruction that the end of memory cuts short, and faults when it meets that.
wire starts = pc < BITS && pc % W == 0;
wire uses_b = clock == USE && word == 1 && jump_lands && !b_faults;
assign copying = uses_b && (a != PORT || in_valid || in_end);
assign jumping = clock == USE && word == 2;

always @(posedge clk) if (advance) begin
  if (clock < USE) clock <= clock + 1'b1;
  else if (clock == STORE) clock <= output_waits ? STORE : 0;
  else if (clock == USE && word == 0) {word, clock} <= {2'd1, a_faults || pc + W >= BITS ? FAULTED : 8'd0};
  else if (clock == USE && word == 1 && (copying || !uses_b)) {word, clock} <= {2'd2, !uses_b ? FAULTED : has_bit ? STORE : 8'd0};
  else if (jumping) {word, clock} <= {2'd0, c[W-1] ? HALTED : c >= BITS || c % W != 0 ? FAULTED : 8'd0};
  if (rst) {word, clock} <= 0;
end

always @* begin
  follows_the_states: assert (state == {clock == FAULTED, clock == HALTED, clock == STORE, clock == USE, 3'b001 << word});
  shows_the_end: assert (halted == (clock == HALTED) && fault == (clock == FAULTED));
  asks_when_it_uses_b: assert (in_ready == (uses_b && a == PORT));
  if (clock < W) fetches_in_order: assert (read_address == pc + word * W + clock);
  if (owed && !rst && advance) writes_in_time: assert (clock == STORE && write_enable);
  has_one_address: assert (read_address == write_address);
end

`ifdef LEMMAS
  `include "serial_lemmas.vh"
`endif
