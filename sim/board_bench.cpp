// Runs a whole board under Verilator. Each order on stdin is a count of clocks, times two, plus the
// level of uart_rx. Each clock gives a byte on stdout: uart_tx, and the LEDs for a halt and a fault.
#include <cstdint>
#include <cstdio>

#include "Vboard.h"

int main() {
  Vboard board;
  for (uint32_t order; std::fread(&order, sizeof order, 1, stdin) == 1; std::fflush(stdout)) {
    board.uart_rx = order & 1;
    for (uint32_t clocks = order >> 1; clocks > 0; clocks--) {
      board.clk = 0;
      board.eval();
      board.clk = 1;
      board.eval();
      std::putchar(board.uart_tx | board.halted << 1 | board.fault << 2);
    }
  }
}
