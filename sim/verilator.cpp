// Runs the probe under Verilator. src/cosim/external.rs has the protocol.
#include <cstdint>
#include <cstdio>
#include <vector>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#else
#include <unistd.h>
#endif

#include "Vbchdl_probe.h"

int main() {
#ifdef _WIN32
  _setmode(_fileno(stdin), _O_BINARY);
  _setmode(_fileno(stdout), _O_BINARY);
#endif
    // Whatever the design prints must not land among the replies.
    std::FILE* replies = fdopen(dup(1), "wb");
    dup2(2, 1);
    Vbchdl_probe probe;
  const auto pulse = [&probe](CData& wire) {
    wire = 0;
    probe.eval();
    wire = 1;
    probe.eval();
  };
  std::vector<uint32_t> reply;
  unsigned char command[8];
  while (std::fread(command, 1, 8, stdin) == 8) {
    const uint32_t count = command[4] << 24 | command[5] << 16 | command[6] << 8 | command[7];
    reply.clear();
    if (command[0] & 0x20) {
      pulse(probe.load);
    } else if (command[0] & 0x10) {
      for (probe.peek_address = 0; probe.peek_address < count; probe.peek_address++) {
        pulse(probe.peek);
        reply.insert(reply.end(), probe.peek_data.data(), probe.peek_data.data() + 3);
      }
    } else {
      probe.uart_rx = command[0] >> 7;
      probe.rst = command[0] >> 6 & 1;
      probe.pins_in = command[2] << 8 | command[3];
      for (uint32_t cycle = 0; cycle < count; cycle++) {
        probe.clk = 0;
        probe.eval();
        reply.insert(reply.end(), probe.sample.data(), probe.sample.data() + 6);
        probe.clk = 1;
        probe.eval();
      }
    }
    std::fwrite(reply.data(), sizeof(uint32_t), reply.size(), replies);
        std::fflush(replies);
  }
  probe.final();
}
