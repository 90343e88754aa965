"""The generator of bchdl.core: it passes FuseSoC's parameters to `bchdl gen`."""

import os
import subprocess
import sys
from pathlib import Path

from fusesoc.capi2.generator import Generator


def options(parameters: dict[str, object]) -> list[str]:
    """A value is joined to its name, so that it cannot be taken for another option."""
    flags = {"--" + name.replace("_", "-"): value for name, value in parameters.items()}
    return [flag if value is True else f"{flag}={value}" for flag, value in flags.items() if value is not False]


def main() -> None:
    generator = Generator()
    bchdl, verilog = os.environ.get("BCHDL", "bchdl"), Path("bchdl.v").resolve()
    command = [bchdl, "gen", *options(generator.config or {}), f"--output={verilog}"]
    try:
        status = subprocess.call(command, cwd=generator.files_root)
    except OSError as error:
        sys.exit(f"cannot run {bchdl}: {error.strerror}. Install it with cargo, or set BCHDL to its path.")
    if status != 0:
        sys.exit(status)
    generator.add_files([verilog.name], file_type="verilogSource-2005")
    generator.write()


if __name__ == "__main__":
    main()
