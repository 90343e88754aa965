"""Puts bchdl_wishbone on cocotbext-wishbone's slave. Run it beside cpu.v and hello.hex."""

import random
import sys
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotb_tools.runner import get_results, get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamSink
from cocotbext.wishbone.monitor import WishboneSlave

PORTS = {"cyc": "cyc_o", "stb": "stb_o", "we": "we_o", "adr": "adr_o", "datwr": "dat_o", "datrd": "dat_i", "ack": "ack_i"}


@cocotb.test(timeout_time=100, timeout_unit="ms")
async def says_hello_through_waits(dut):
    words = dict(enumerate(int(word, 16) for word in Path("../hello.hex").read_text().split()))
    rng = random.Random(1)

    def waits():
        """The slave asks for this once for each transfer, so the memory is written here."""
        while True:
            if dut.wb_we_o.value:
                words[int(dut.wb_adr_o.value) // 4] = int(dut.wb_dat_o.value)
            yield rng.choice([0, 0, 1, 7])

    def reads():
        while True:
            yield words.get(int(dut.wb_adr_o.value) // 4, 0)

    Clock(dut.clk, 10, unit="ns").start()
    dut.rst.value, dut.wb_err_i.value, dut.s_axis_tvalid.value = 1, 0, 0
    await ClockCycles(dut.clk, 2)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk)
    WishboneSlave(dut, "wb", dut.clk, signals_dict=PORTS, datgen=reads(), waitreplygen=waits())
    dut.rst.value = 0
    await RisingEdge(dut.halted)
    assert bytes(sink.read_nowait()) == b"Hello, World!\n" and not dut.fault.value


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parent))
    runner = get_runner("icarus")
    runner.build(sources=["cpu.v"], hdl_toplevel="bchdl_wishbone", timescale=("1ns", "1ps"))
    sys.exit(get_results(runner.test(hdl_toplevel="bchdl_wishbone", test_module="wishbone_bench")) != (1, 0))
