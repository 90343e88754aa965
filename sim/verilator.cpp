// Runs the probe under Verilator. src/cosim/external/process.rs has the protocol.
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

enum Action { RUN, PEEK, LOAD };

int main(int count, char** arguments) {
#ifdef _WIN32
  _setmode(_fileno(stdin), _O_BINARY);
  _setmode(_fileno(stdout), _O_BINARY);
#endif
  // Whatever the design prints must not land among the replies.
  std::FILE* replies = fdopen(dup(1), "wb");
  dup2(2, 1);
  std::setvbuf(stdout, nullptr, _IONBF, 0);

  VerilatedContext context;
  context.commandArgs(count, arguments);
  context.traceEverOn(true);
  Vbchdl_probe probe(&context);
  const auto set = [&](CData& wire, bool level) {
    wire = level;
    context.timeInc(1);
    probe.eval();
  };
  probe.clk = probe.load = probe.peek = 0;

  std::vector<uint32_t> reply;
  uint32_t command[4];
  while (!context.gotFinish() && std::fread(command, sizeof command, 1, stdin) == 1) {
    const uint32_t action = command[3] >> 24, repeats = command[3] & 0xffffff;
    reply.clear();
    if (action == LOAD) {
      set(probe.load, 0);
      set(probe.load, 1);
    } else if (action == PEEK) {
      for (probe.peek_address = 0; probe.peek_address < repeats; probe.peek_address++) {
        set(probe.peek, 0);
        set(probe.peek, 1);
        reply.insert(reply.end(), probe.peek_data.data(), probe.peek_data.data() + 3);
      }
    } else {
      for (int word = 0; word < 3; word++) probe.inputs[word] = command[word];
      set(probe.clk, probe.clk);
      for (uint32_t cycle = 0; cycle < repeats && !context.gotFinish(); cycle++) {
        set(probe.clk, 0);
        reply.insert(reply.end(), probe.sample.data(), probe.sample.data() + 6);
        set(probe.clk, 1);
      }
    }
    std::fwrite(reply.data(), sizeof(uint32_t), reply.size(), replies);
    std::fflush(replies);
  }
  probe.final();
}
