-- A plain core in VHDL, for 64 words of 32 bits. It takes a byte of input before it needs one.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity bchdl_wishbone is
  port (
    clk, rst : in std_logic;
    wb_cyc_o, wb_stb_o, wb_we_o : out std_logic;
    wb_adr_o, wb_dat_o : out unsigned(31 downto 0);
    wb_sel_o : out std_logic_vector(3 downto 0);
    wb_dat_i : in unsigned(31 downto 0);
    wb_ack_i, wb_err_i : in std_logic;
    s_axis_tdata : in std_logic_vector(7 downto 0);
    s_axis_tvalid, s_axis_tlast, m_axis_tready : in std_logic;
    m_axis_tdata : out std_logic_vector(7 downto 0);
    s_axis_tready, m_axis_tvalid, halted, fault : out std_logic
  );
end entity;

architecture plain of bchdl_wishbone is
  constant BITS : natural := 64 * 32;
  constant THE_PORT : unsigned(31 downto 0) := (others => '1');
  type state_t is (check, get_a, get_b, decide, source, take, target, store, give, send, get_c, halt, faulted);
  signal state : state_t;
  signal pc, a, b, address : unsigned(31 downto 0);
  signal in_byte : std_logic_vector(7 downto 0);
  signal in_left : natural range 0 to 8;
  signal out_count : unsigned(2 downto 0);
  signal the_bit, ended, asks : std_logic;
begin
  address <= pc when state = get_a else pc + 32 when state = get_b else pc + 64 when state = get_c
    else a when state = source else b;
  asks <= not rst when state = get_a or state = get_b or state = get_c or state = source
    or state = target or state = store else '0';
  wb_cyc_o <= asks;
  wb_stb_o <= asks;
  wb_we_o <= '1' when state = store else '0';
  wb_sel_o <= "1111";
  wb_adr_o <= "000" & address(31 downto 5) & "00";
  s_axis_tready <= not rst and not ended when in_left = 0 else '0';
  m_axis_tvalid <= not rst when state = send else '0';
  halted <= '1' when state = halt else '0';
  fault <= '1' when state = faulted else '0';

  process (clk)
    variable after_the_bit : state_t;
  begin
    if rising_edge(clk) then
      after_the_bit := give when b = THE_PORT else target;
      if s_axis_tready and s_axis_tvalid then
        in_byte <= s_axis_tdata;
        in_left <= 8;
        ended <= s_axis_tlast;
      end if;
      if not asks or wb_ack_i then
        if state = check then
          state <= halt when pc(31) = '1' else faulted when pc(4 downto 0) /= 0 or pc + 96 > BITS else get_a;
        elsif state = get_a then
          a <= wb_dat_i;
          state <= get_b;
        elsif state = get_b then
          b <= wb_dat_i;
          state <= decide;
        elsif state = decide then
          state <= faulted when (a /= THE_PORT and a >= BITS) or (b /= THE_PORT and b >= BITS)
            else take when a = THE_PORT else source;
        elsif state = source then
          the_bit <= shift_right(wb_dat_i, to_integer(a(4 downto 0)))(0);
          state <= after_the_bit;
        elsif state = take and in_left /= 0 then
          the_bit <= in_byte(0);
          in_byte <= '0' & in_byte(7 downto 1);
          in_left <= in_left - 1;
          state <= after_the_bit;
        elsif state = take and ended = '1' then
          state <= get_c;
        elsif state = target then
          for place in 0 to 31 loop
            wb_dat_o(place) <= the_bit when b(4 downto 0) = place else wb_dat_i(place);
          end loop;
          state <= store;
        elsif state = give then
          m_axis_tdata <= the_bit & m_axis_tdata(7 downto 1);
          out_count <= out_count + 1;
          state <= send when out_count = 7 else get_c;
        elsif state = store or (state = send and m_axis_tready = '1') then
          state <= get_c;
        elsif state = get_c then
          pc <= wb_dat_i;
          state <= check;
        end if;
      end if;
      if asks and wb_err_i then
        state <= faulted;
      end if;
      if rst then
        state <= check;
        pc <= (others => '0');
        in_left <= 0;
        out_count <= "000";
        ended <= '0';
      end if;
    end if;
  end process;
end architecture;
