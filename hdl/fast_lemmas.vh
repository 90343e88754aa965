// How the core's registers stand to the specification. They make the properties inductive, and
// are proved along with them.

// fast_lemmas.ys joins these wires to the core's.
wire [N-1:0] core_c_address, core_target;
wire core_reads_port, core_jumped, core_storing;
wire core_was_on_target, core_was_on_last;
wire core_port, core_outside;
wire core_negative, core_unaligned;
wire [K-1:0] core_source_offset, core_target_offset;
wire [W-1:0] core_group;
`ifdef SHALLOW
  // A board's core decodes the source's group early.
  wire [W-1:0] core_source_mask;
  always @* if (phase == READ_C) assert (core_source_mask == 4'hf << (a[K-1:0] & ~3));
`endif

wire in_step = phase == READ_SOURCE || phase == READ_C || phase == READ_TARGET;
wire between_steps = phase == READ_A || phase == READ_B;
wire [W-1:0] operand = phase == READ_SOURCE ? a : phase == READ_C ? b : pc;

always @* begin
  assert (in_step || between_steps || !running);
  assert (!(owed && offered) && (!offered || phase == READ_TARGET));
  assert (halfway == (phase == READ_TARGET) && (!owed || halfway || between_steps));
  assert (core_storing == owed);
  if (in_step) assert (jump_lands);
  if (phase == READ_C || phase == READ_TARGET) assert (core_jumped);
  if (!core_jumped) assert (pc == 0 && !owed);

  if (phase == READ_SOURCE || phase == READ_C || between_steps && core_jumped) begin
    assert (core_port == (operand == PORT) && core_outside == (operand >= BITS));
    assert (core_negative == operand[W-1] && core_unaligned == (operand % W != 0));
  end

  if (owed) begin
    assert (to < BITS && write_address == target_index && out_bit == copied);
    assert (core_target_offset == to[K-1:0] && core_group == 4'hf << (to[K-1:0] & ~3));
  end

  case (phase)
    READ_A: begin
      assert (read_address == a_index && (clocks == 0 || SINGLE_PORT && clocks == 1 && !owed));
      if (owed) assert (read_data == memory[target_index] && core_was_on_target);
    end
    READ_B: begin
      assert (read_address == b_index && clocks <= 1 + SINGLE_PORT);
      assert (core_was_on_last == (a_index == WORDS - 1));
      if (jump_lands) assert (read_data == memory[a_index]);
      if (owed) assert (!SINGLE_PORT && a_index == target_index && core_was_on_target);
    end
    READ_SOURCE: begin
      assert (read_address == word_of(a) && read_data == b && clocks <= 2 + SINGLE_PORT);
      assert (core_c_address == c_index && core_source_offset == a[K-1:0]);
    end
    READ_C: begin
      assert (read_address == c_index && !a_faults && clocks <= 3 + SINGLE_PORT);
      assert (core_reads_port == (a == PORT) && core_source_offset == a[K-1:0]);
      assert (core_target == word_of(b) && core_target_offset == b[K-1:0]);
      if (a != PORT) assert (read_data == source);
    end
    READ_TARGET: begin
      assert (read_data == memory[c_index] && clocks <= 4 + SINGLE_PORT);
      if (offered) assert (read_address == c_index);
      if (owed) assert (read_address == target_index && core_was_on_target == (c_index == target_index));
    end
  endcase
end
