// How the serial core's registers stand to the specification. They make the properties inductive,
// and are proved along with them.

// serial_lemmas.ys joins these wires to the core's.
wire [N+K:0] core_pc, core_shifter;
wire core_high, core_ones, core_sign, core_fetching, core_arriving, core_from_port;

wire [W-1:0] current = word == 0 ? a : word == 1 ? b : c;

// A board's core holds each bit in `sign` for a clock before it takes it.
`ifdef SHALLOW
  wire core_arrived;
  wire held = core_arrived;
  always @* begin
    if (clock >= 1 && clock <= W) assert (core_arrived == (clock > 1));
    if (clock == STORE) assert (!core_arrived);
    if (clock >= 1 && clock <= USE && core_arrived) assert (core_sign == current[got[K-1:0]]);
  end
  wire source_bit = clock == 0 ? read_data : clock == 1 ? core_sign : out_bit;
`else
  wire held = 0;
  wire source_bit = clock == 0 ? read_data : out_bit;
`endif
// The bits of the word that have been read, and those that have been taken.
wire [7:0] read = clock - 1'b1;
wire [7:0] got = read - held;
wire [W-1:0] arrived = ~(PORT << got);
wire [N+K:0] marked = {current[N+K-1:0], 1'b1};
wire [N+K:0] shifted = got < N + K ? marked << (N + K - got) : marked;
wire [7:0] into_word = clock == STORE ? 8'd0 : clock < W ? clock : W;

always @* begin
  assert (word < 3 && clock <= FAULTED);
  assert (core_fetching == (clock < W) && core_arriving == (clock >= 1 && clock <= W));
  assert ((owed || offered) == (clock == STORE) && !(owed && offered));
  assert (halfway == (word == 2 && clock <= STORE));
  if (clock <= STORE) begin
    assert (starts && core_pc == pc + word * W + into_word);
    if (word == 1) assert (pc + W < BITS && !a_faults && core_from_port == (a == PORT));
    if (word == 2) assert (jump_lands);
    if (word == 1 || word == 0 && clock > 0) assert (source_index == word_of(a));
    if (clock == STORE) assert (word == 2 && clocks <= 2 * W + 4);
    else assert (clocks <= word * (W + 2) + (word == 2) + clock);
  end
  if (clock >= 1 && clock <= W) assert (read_data == current[read[K-1:0]]);
  if (clock >= 1 && clock <= USE) begin
    assert (core_shifter == shifted);
    assert (core_ones == &(current | ~arrived) && core_high == |((current & arrived) >> N + K));
  end
  if (jumping) assert (core_sign == c[W-1]);
  if (word == 1 && clock <= USE && a != PORT) assert (source_bit == source[a[K-1:0]]);
  if (clock == STORE) assert (out_bit == copied && core_ones == offered && (offered || to < BITS && write_address == to));
end
