"""Drives bchdl_stream, which holds shout.bbj, with cocotbext-axi. Run it in the folder of cpu.v."""

import itertools
import random
import sys
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotb_tools.runner import get_results, get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource


def pauses(seed):
    """Short stalls, and some that outlast many bytes."""
    rng = random.Random(seed)
    while True:
        yield from itertools.repeat(True, rng.choice([0, 1, 2, 30, 900]))
        yield from itertools.repeat(False, rng.choice([1, 2, 200]))


async def holds_what_it_offers(dut):
    waiting = None
    while True:
        await RisingEdge(dut.clk)
        offered = int(dut.m_axis_tdata.value) if dut.m_axis_tvalid.value else None
        assert waiting in (None, offered) and not (dut.halted.value and offered is not None)
        waiting = None if dut.m_axis_tready.value else offered


@cocotb.test(timeout_time=100, timeout_unit="ms")
async def shouts_under_back_pressure(dut):
    Clock(dut.clk, 10, unit="ns").start()
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, dut.rst)
    source.set_pause_generator(pauses(1))
    sink.set_pause_generator(pauses(2))
    dut.rst.value = 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0
    cocotb.start_soon(holds_what_it_offers(dut))
    text = b"Valid, \xff ready; \x80 zap!"
    await source.send(text)
    await RisingEdge(dut.halted)
    assert bytes(sink.read_nowait()) == text.upper() and not dut.fault.value


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parent))
    runner = get_runner("icarus")
    runner.build(sources=["cpu.v"], hdl_toplevel="bchdl_stream", timescale=("1ns", "1ps"))
    sys.exit(get_results(runner.test(hdl_toplevel="bchdl_stream", test_module="stream_bench")) != (1, 0))
