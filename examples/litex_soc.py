"""A LiteX SoC around bchdl_wishbone, with LiteX's own RAM, UART, timer and GPIO.

Without an argument it writes csr.h, for a program to include. With that program's image, in hex, it writes soc.v.
"""

import sys
from pathlib import Path
from typing import Any

from litex.build.generic_platform import GenericPlatform, Pins, Subsignal
from litex.build.io import CRG
from litex.soc.cores.gpio import GPIOOut
from litex.soc.integration.export import get_csr_header
from litex.soc.integration.soc_core import SoCCore
from litex.soc.interconnect import wishbone
from migen import ClockSignal, Instance, ResetSignal, Signal

CLOCK_HZ = 12_000_000
WORDS = 4096
PINS = [
    ("clk", 0, Pins(1)),
    ("serial", 0, Subsignal("tx", Pins(1)), Subsignal("rx", Pins(1))),
    ("leds", 0, Pins(8)),
    ("halted", 0, Pins(1)),
]


def add_cpu(soc: Any) -> None:
    bus = wishbone.Interface(data_width=32, address_width=32, addressing="word")
    byte_address = Signal(32)
    soc.comb += bus.adr.eq(byte_address[2:])
    soc.specials += Instance(
        "bchdl_wishbone",
        i_clk=ClockSignal(),
        i_rst=ResetSignal(),
        o_wb_cyc_o=bus.cyc,
        o_wb_stb_o=bus.stb,
        o_wb_we_o=bus.we,
        o_wb_adr_o=byte_address,
        o_wb_dat_o=bus.dat_w,
        o_wb_sel_o=bus.sel,
        i_wb_dat_i=bus.dat_r,
        i_wb_ack_i=bus.ack,
        i_wb_err_i=bus.err,
        i_s_axis_tdata=0,
        i_s_axis_tvalid=0,
        i_s_axis_tlast=0,
        i_m_axis_tready=1,
        o_halted=soc.platform.request("halted"),
    )
    soc.bus.add_master("bchdl", master=bus)


def make_soc(image: list[int]) -> Any:
    platform = GenericPlatform("", PINS, name="soc")
    SoCCore.mem_map["csr"] = 0xF000_0000
    soc = SoCCore(platform, CLOCK_HZ, cpu_type=None, integrated_sram_size=0, uart_baudrate=1_000_000)
    soc.crg = CRG(platform.request("clk"))
    soc.leds = GPIOOut(platform.request("leds"))
    soc.add_ram("main_ram", origin=0, size=4 * WORDS, contents=image)
    add_cpu(soc)
    soc.finalize()
    return soc


if sys.argv[1:]:
    system = make_soc([int(word, 16) for word in Path(sys.argv[1]).read_text().split()])
    system.platform.get_verilog(system, name="soc").write("soc.v")
else:
    system = make_soc([])
    Path("csr.h").write_text(get_csr_header(system.csr_regions, system.constants, with_access_functions=False))
