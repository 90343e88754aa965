"""Writes areas.lib and cells.v for sky130's smallest cells, from the PyPI package, which has no liberty file.

A cell's area is its size in the LEF file, and its function is what yosys makes of its Verilog model.
"""

import importlib.util
import json
import re
import subprocess
from pathlib import Path

LIBRARY = Path(importlib.util.find_spec("sky130").submodule_search_locations[0], "src/sky130_fd_sc_hd")
GATES = re.compile(r"(n?and|n?or)[234]b*|xn?or2|inv|buf|[ao]\d+(bb\d)?b?[ao]i?|maj3")
MUXES = {
    "mux2": "(A0&!S)|(A1&S)",
    "mux2i": "!((A0&!S)|(A1&S))",
    "mux4": "(A0&!S0&!S1)|(A1&S0&!S1)|(A2&!S0&S1)|(A3&S0&S1)",
}


def function(cell, inputs):
    """As a sum of the rows of its truth table that give 1."""
    model = LIBRARY / f"cells/{cell}/sky130_fd_sc_hd__{cell}_1.functional.v"
    said = subprocess.check_output(["yosys", "-p", f"read_verilog {model}; eval -table {','.join(inputs)} -show {OUTPUT[cell]}"], text=True)
    names = re.search(r"^ *((?:\\\w+ +)+)\|", said, re.MULTILINE)[1].replace("\\", "").split()
    rows = re.findall(r"^ *((?:1'\d +)+)\| +1'1", said, re.MULTILINE)
    return "|".join("(" + "&".join("!" * (bit == "1'0") + name for name, bit in zip(names, row.split())) + ")" for row in rows)


def flattened(path, seen):
    if path in seen:
        return ""
    seen.add(path)
    return re.sub(r'`include "(.*?)"', lambda found: flattened((path.parent / found[1]).resolve(), seen), path.read_text())


OUTPUT, liberty, models, included = {}, "", "", set()
for folder in sorted((LIBRARY / "cells").iterdir()):
    cell, lef = folder.name, folder / f"sky130_fd_sc_hd__{folder.name}_1.lef"
    if not lef.exists() or not (GATES.fullmatch(cell) or cell in [*MUXES, "dfxtp"]):
        continue
    width, height = map(float, re.search(r"SIZE +([\d.]+) +BY +([\d.]+)", lef.read_text()).groups())
    ports = [port for port in json.loads((folder / "definition.json").read_text())["ports"] if port[0] == "signal"]
    inputs = [port[1] for port in ports if port[2] == "input"]
    (OUTPUT[cell],) = [port[1] for port in ports if port[2] == "output"]
    state = 'ff (IQ, IQN) { clocked_on : "CLK"; next_state : "D"; }\n' if cell == "dfxtp" else ""
    value = "IQ" if state else MUXES.get(cell) or function(cell, inputs)
    pins = "".join(f"pin ({name}) {{ direction : input; }}\n" for name in inputs)
    pins += f'pin ({OUTPUT[cell]}) {{ direction : output; function : "{value}"; }}\n'
    liberty += f"cell (sky130_fd_sc_hd__{cell}_1) {{\narea : {width * height:.4f};\n{state}{pins}}}\n"
    models += flattened(folder / f"sky130_fd_sc_hd__{cell}_1.functional.v", included)

Path("areas.lib").write_text(f"library (areas) {{\n{liberty}}}\n")
Path("cells.v").write_text(models.replace("`default_nettype none", ""))
