"""Boots flash.bin, and holds the chip to what bchdl's emulator did with that program, which is in expected.json."""

import json
from pathlib import Path
from typing import Any

import cocotb
from cocotb.triggers import FallingEdge, First, RisingEdge, Timer, with_timeout

EXPECTED = json.loads(Path(__file__).with_name("expected.json").read_text())
BIT_NS = round(1e9 / EXPECTED["baud"])


async def receive(dut: Any) -> int:
    await FallingEdge(dut.uart_tx)
    await Timer(BIT_NS // 2, unit="ns")
    byte = 0
    for place in range(8):
        await Timer(BIT_NS, unit="ns")
        byte |= int(dut.uart_tx.value) << place
    await Timer(BIT_NS, unit="ns")
    return byte


async def reset(dut: Any, microseconds: int) -> None:
    dut.rst_n.value = 0
    await Timer(microseconds, unit="us")
    dut.rst_n.value = 1


async def follow(dut: Any) -> None:
    output = [await receive(dut) for _ in EXPECTED["output"]]
    assert output == EXPECTED["output"]
    if EXPECTED["halts"]:
        await First(RisingEdge(dut.halted), RisingEdge(dut.fault))
    else:
        # The boot is over once the flash has been left alone for some steps.
        while await First(FallingEdge(dut.flash.csb), quiet := Timer(100, unit="us")) is not quiet:
            pass
    assert (dut.halted.value, dut.fault.value) == (int(EXPECTED["halts"]), 0)


@cocotb.test()
async def runs_the_program_after_a_warm_reset(dut: Any) -> None:
    await reset(dut, 200)
    await Timer(50, unit="us")
    await reset(dut, 1)
    await with_timeout(follow(dut), EXPECTED["patience_us"], "us")
