"""Holds the block RAM in a packed Gowin bitstream against the routed netlist, and prints the count of its ones.

usage: gowin_ram.py DEVICE FOLDER

The RAM's contents follow the configuration, as a band of 256 rows for each row of blocks. Apicula has their order.
"""

import importlib.resources
import json
import re
import sys
from pathlib import Path

from apycula import bslib, chipdb

BAND, ROW_BITS = 256, 18
QUARTERS = [0x00, 0x80, 0x40, 0xC0]

device, folder = sys.argv[1:]
chip = chipdb.load_chipdb(importlib.resources.files("apycula") / f"{device}.msgpack.xz")
frames = bslib.read_bitstream(f"{folder}/bchdl.fs")[0][chip.height :]
columns = chip.rev_logicinfo("BSRAM_INIT")
(top,) = json.loads(Path(folder, "routed.json").read_text())["modules"].values()

ones = 0
for name, cell in top["cells"].items():
    if "INIT_RAM_00" not in cell["parameters"]:
        continue
    x, y = map(int, re.match(r"X(\d+)Y(\d+)", cell["attributes"]["NEXTPNR_BEL"]).groups())
    bottom = BAND * (sorted(chip.simplio_rows).index(y) + 1) - 1
    left = sum(chip[0, column].width for column in range(x))
    lanes = [lane for lane in range(ROW_BITS) if "X9" in cell["attributes"]["BSRAM_SUBTYPE"] or lane % 9 != 8]
    size = 16 * len(lanes)
    due = "".join(cell["parameters"][f"INIT_RAM_{line:02X}"].zfill(size)[::-1][:size] for line in range(64))
    packed = "".join(
        str(int(frames[bottom - QUARTERS[row % 4] - row // 4 % 64][left + columns[4 * lane + row // 256][0] - 1]))
        for row in range(1024)
        for lane in lanes
    )
    if packed != due.replace("x", "0"):
        sys.exit(f"the bitstream does not hold the contents of {name}")
    ones += packed.count("1")
print(f"ones: {ones}", file=sys.stderr)
