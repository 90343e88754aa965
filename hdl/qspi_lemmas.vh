// What the QSPI core's registers hold in each state. They make the properties inductive, and are proved with them.
localparam [W-1:0] INSIDE = BITS - 1;
wire selected = !ram_cs_n, fetching = state >= FETCH_A && state <= FETCH_C, writing = state == WRITE;
wire [4:0] first_slot = fetching ? 32 - W / 4 : 30;
wire carries = selected && slot >= 24;
// The nibbles of the word or byte that have passed.
wire [2:0] got = carries ? slot - first_slot : 0;
wire [K:0] got_bits = 4 * got, left_bits = W - got_bits;

wire [W-1:0] fetched = state == FETCH_A ? a : state == FETCH_B ? b : c;
wire [W-1:0] top_part = fetched >> left_bits, low_mask = ~(PORT << got_bits);
wire [W-1:0] forbidden = state == FETCH_C ? ~INSIDE | W - 1 : ~INSIDE;
wire [W-1:0] filling = state == FETCH_A ? core_a : state == FETCH_B ? core_b : core_pc;
wire [W-1:0] word_address = pc + W * state[1:0];
wire [W-1:0] bit_address = state == SOURCE ? a : to;
wire [23:0] byte_address = fetching ? (word_address >> 3) + got / 2 : (bit_address & INSIDE) >> 3 ^ BYTES - 1;
wire [7:0] target_byte = target >> {to[K-1:3], 3'd0};

wire has_b = state >= FETCH_C && state <= WRITE;
wire has_c = state >= SOURCE && state <= WRITE && !late || state == FETCH_A && halfway;
wire [W-1:0] the_b = halfway ? to : b;
wire [7:0] stage = state == FETCH_A ? 7 * halfway : state == FETCH_B ? 1 : state == FETCH_C ? (late ? 6 : 2)
  : state == SOURCE ? 3 : state == TARGET ? 4 : 5;

always @* begin
  if (!runs) assert (!halfway && !owed && !offered && pc == 0 && clocks == 0 && !was_halted && !was_faulted && !known);
  if (has_reset) assert (sck == (phase && (selected || !flash_cs_n)) && (state == 2 || flash_cs_n) && (state != 2 || ram_cs_n));
  if (has_reset && boot_failed) assert (state == FAULT && !selected);
  if (has_reset && state <= BOOT_WRITE) assert (!had_stray_one && !has_no_image);
  if (runs) begin
    assert (fetching || state == SOURCE || state == TARGET || writing || state == HALT || state == FAULT);
    if (state >= HALT || asks || offers || state == FETCH_A && halfway) assert (!selected);
    if (state < HALT) assert (clocks <= 33 * stage + (selected ? slot + 1 : 0));

    // The link and the RAM are in the same place.
    if (!selected && phase) assert (edges == 0 && at == 0 && !half);
    if (selected) begin
      assert (slot >= 6 && slot <= 13 || !writing && slot >= 16 && slot <= 19 || slot >= first_slot);
      assert (edges == (slot <= 13 ? slot - 6 : writing ? slot - 22 : slot <= 19 ? slot - 8 : 12));
      if (slot == 7) assert (command[3:0] == 0);
      if (slot >= 8) assert (command == (writing ? STORE : READ));
      assert (at == (slot <= 8 ? 0 : slot <= 13 ? byte_address >> 4 * (14 - slot) : byte_address) && half == got[0]);
    end

    // The core and the specification are in the same place.
    if (state != FETCH_A && state < HALT) assert (halfway == (state == TARGET || writing || state == FETCH_C && late));
    assert (offered == (state == TARGET && b_is_port) && owed == (state == TARGET && !b_is_port || writing));
    if (state == FETCH_A && !halfway && !selected) assert (!had_stray_one);
    if (state < HALT) assert (pc % W == 0 && pc < BITS && (state != FETCH_B || pc + 2 * W <= BITS));
    if (has_b || halfway) assert (jump_lands);
    if ((state == FETCH_A || state == FETCH_B) && !halfway) assert (core_pc == byte_address << 3);
    if (has_b && !has_c && !(state == FETCH_C && got != 0)) assert (core_pc == pc + 2 * W);
    if (has_c) assert (core_pc == (c & INSIDE) && had_stray_one == ((c & (~INSIDE | W - 1)) != 0) && negative == c[W-1]);
    if (fetching && got != 0) begin
      assert (((filling ^ top_part) & low_mask & INSIDE) == 0 && negative == fetched[W-1]);
      assert (had_only_ones == (top_part == low_mask) && had_stray_one == ((top_part & forbidden >> left_bits) != 0));
    end
    if (state >= FETCH_B && state <= SOURCE && !halfway)
      assert (!a_faults && a_is_port == (a == PORT) && ((core_a ^ a) & INSIDE) == 0 && source_index == word_of(a));
    if (has_b) begin
      assert ((the_b == PORT || the_b < BITS) && b_is_port == (the_b == PORT) && core_b == (the_b & INSIDE));
      if (!late && !b_is_port) assert (word_of(the_b) != c_index);
    end
    if (state == SOURCE && got == 1 && a[2]) assert (out_bit == source[a[K-1:0]]);
    if (state == TARGET || writing) assert (out_bit == copied);
    if (state == TARGET && got == 1) assert (core_a[3:0] == target_byte[7:4] && (!to[2] || had_changed == flips));
    if (writing) assert (!b_is_port && core_a[7:0] == target_byte && (got == 0 || high_nibble == target_byte[7:4]));
  end
end
