"""The generator of bchdl.core: it passes FuseSoC's parameters to `bchdl gen`.

FuseSoC starts it with the system's Python, which may have neither FuseSoC nor a YAML reader. So it
reads the few lines that it needs by itself.
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path


def scalar(text: str) -> str:
    """The value of a plain or quoted scalar, which YAML may have folded over several lines."""
    if text.startswith('"'):
        text = re.sub(r"\\\n\s*", "", text)[1:-1]
        text = re.sub(r"\s*\n\s*", " ", text).replace("\\ ", " ")
        return text.encode("latin-1", "backslashreplace").decode("unicode_escape")
    text = re.sub(r"\s*\n\s*", " ", text)
    return text[1:-1].replace("''", "'") if text.startswith("'") else text


def mapping(text: str, indent: str) -> dict[str, str]:
    """The text after each key of a block mapping whose keys stand at `indent`."""
    parts = re.split(rf"(?m)^{indent}([^\s:][^:\n]*):(?=\s)", text)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def options(parameters: dict[str, str]) -> list[str]:
    """A value is joined to its name, so that it cannot be taken for another option."""
    flags = {"--" + name.replace("_", "-"): value.strip() for name, value in parameters.items()}
    return [flag if value == "true" else f"{flag}={scalar(value)}" for flag, value in flags.items() if value != "false"]


def main() -> None:
    job = mapping(Path(sys.argv[1]).read_text(encoding="utf-8"), "")
    name, folder = scalar(job["vlnv"].strip()), scalar(job["files_root"].strip())
    bchdl, verilog = os.environ.get("BCHDL", "bchdl"), Path("bchdl.v").resolve()
    command = [bchdl, "gen", *options(mapping(job.get("parameters", ""), "  ")), f"--output={verilog}"]
    try:
        status = subprocess.call(command, cwd=folder)
    except OSError as error:
        sys.exit(f"cannot run {bchdl}: {error.strerror}. Install it with cargo, or set BCHDL to its path.")
    if status != 0:
        sys.exit(status)
    core = {
        "name": name,
        "filesets": {"rtl": {"files": [verilog.name], "file_type": "verilogSource-2005"}},
        "targets": {"default": {"filesets": ["rtl"]}},
    }
    Path("generated.core").write_text(f"CAPI=2:\n{json.dumps(core)}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
