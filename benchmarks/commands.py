"""Whole commands, each in a new process: the seconds and the memory that a user would see."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import harness as h

import routeproof as rp

PAPERS_WEIGHTS = ((1, 7), (1, 6), (1, 4), (1, 2), (1, 1), (2, 1), (3, 1), (4, 1))


def run(arguments: list[str], **environment: str) -> h.Row:
    with tempfile.TemporaryFile("w+") as output:
        began = time.perf_counter()
        command = [sys.executable, "-m", "routeproof", *arguments]
        process = subprocess.Popen(command, stdout=output, env=os.environ | environment)
        _, status, usage = os.wait4(process.pid, 0)
        row: h.Row = {"seconds": time.perf_counter() - began, "mb": usage.ru_maxrss / 1000}
        assert status == 0, arguments
        output.seek(0)
        answer = json.load(output) if "--json" in arguments else {}
    row["answer"] = answer.get("status", "")
    if answer.get("gap"):
        assert answer["bound"] <= answer["value"]
        row["answer"] += f", gap {answer['gap']:.0%}"
    if "points" in answer:
        proven = sum(point["proven"] for point in answer["points"])
        row["answer"] = (
            f"{len(answer['points'])} points, {proven} proven" + ", complete" * answer["complete"]
        )
    return row


def show(rows: dict[str, h.Row]) -> None:
    lines = [
        [name, r["answer"], f"{r['seconds']:.1f} s", f"{r['mb']:.0f} MB"]
        for name, r in rows.items()
    ]
    h.print_table(["command", "answer", "time", "memory"], lines)


def small() -> None:
    r101 = [str(h.data() / "solomon/R101.txt"), "--first", "25", "--json"]
    weights = [f"--weights=travel={travel},waiting={waiting}" for travel, waiting in PAPERS_WEIGHTS]
    plan = Path(__file__).resolve().parent.parent / "tests/cases/R103-known.sol"
    commands = {
        "first solve, compiling": ["solve", "workshop-6", "--json"],
        "--help": ["--help"],
        "check R103": ["check", str(h.data() / "solomon/R103.txt"), str(plan)],
        "R101 at 25 sites, the paper's eight weights": [
            "pareto",
            *r101,
            "--fewest-vehicles",
            *weights,
        ],
        "R101 at 25 sites, complete front": ["pareto", *r101, "--complete"],
        "solve workshop-32": ["solve", "workshop-32", "--json"],
        "solve shanghai-24": ["solve", "shanghai-24", "--json"],
        "shanghai-24, complete front": ["pareto", "shanghai-24", "--complete", "--json"],
    }

    def measure(name: str) -> h.Row:
        with tempfile.TemporaryDirectory() as empty:
            return run(
                commands[name], **({"ROUTEPROOF_CACHE": empty} if "compiling" in name else {})
            )

    show(h.resumable("commands-small", commands, measure))


def large() -> None:
    cases = {
        f"{p}, 1,000 sites, limit 10 s": (p, 1000, "solve", 10)
        for p in ("vrptwdb", "shvrpmtw", "green", "coldchain")
    }
    cases["vrptwdb, 5,000 sites, limit 55 s"] = ("vrptwdb", 5000, "solve", 55)
    cases["ipds, 30 sites, a front, limit 18 s"] = ("ipds", 30, "pareto", 18)
    cases["ipds, 200 sites, limit 55 s"] = ("ipds", 200, "solve", 55)

    def measure(name: str) -> h.Row:
        problem, sites, command, seconds = cases[name]
        with tempfile.TemporaryDirectory() as folder:
            rp.generate(problem, sites=sites).save(path := f"{folder}/instance.json")
            return run([command, path, "--json", f"--time-limit={seconds}"])

    rp.solve("factory-5")
    show(h.resumable("commands-large", cases, measure))


if __name__ == "__main__":
    h.main(__doc__, {table.__name__: table for table in (small, large)})
