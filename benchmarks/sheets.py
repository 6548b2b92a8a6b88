"""The time and memory to read a workbook, beside openpyxl merely loading the same file."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import harness as h

import routeproof as rp

REPEATS = 3
READERS = {
    "routeproof": ("from routeproof import read; import python_calamine", "read(path)"),
    "openpyxl": (
        "from openpyxl import load_workbook",
        "[list(sheet.values) for sheet in load_workbook(path, read_only=True)]",
    ),
}
# VmHWM, since the peak that getrusage gives may be the parent's.
TIMED = """
import re, sys, time
{imports}
path, began = sys.argv[1], time.perf_counter()
{statement}
seconds = time.perf_counter() - began
print([seconds, int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000])
"""


def measure(reader: str, path: Path) -> list[float]:
    """The seconds, without imports, and the megabytes of the fastest of some new processes."""
    imports, statement = READERS[reader]
    command = [sys.executable, "-c", TIMED.format(imports=imports, statement=statement), path]
    return min(json.loads(subprocess.check_output(command)) for _ in range(REPEATS))


def with_matrix(instance: rp.Instance) -> rp.Instance:
    distances = instance.distances.round(1).tolist()
    return instance.replace(travel={"metric": "matrix", "distances": distances})


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "instance.xlsx"
        for sites in (100, 1000):
            plain = rp.generate("vrptwdb", sites=sites)
            for label, instance in (("coordinates", plain), ("full matrix", with_matrix(plain))):
                instance.save(path)
                assert rp.read(path) == instance
                ours, theirs = (measure(reader, path) for reader in READERS)
                figures = [f"{seconds:.2f} s, {mb:.0f} MB" for seconds, mb in (ours, theirs)]
                rows.append([sites, label, *figures, f"{ours[0] / theirs[0]:.2f}"])
    h.print_table(["sites", "distances", *READERS, "ratio of times"], rows)


if __name__ == "__main__":
    main()
