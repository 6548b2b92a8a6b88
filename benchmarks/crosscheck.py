"""Every method against brute force and against each other, on random tiny instances.

The goals, limits, units and order of the sites vary. A run resumes where the last one stopped.
"""

import argparse
import sys
import time
from collections import Counter
from pathlib import Path

import harness as h

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
import cross


def measure(seed: str) -> h.Row:
    began, case = time.process_time(), cross.draw(int(seed))
    results = cross.solve_by_all(case, int(seed))
    return {
        "problem": case.data["problem"],
        "units": case.units,
        "statuses": Counter(result.status for result in results.values()),
        "faults": list(cross.faults_in(case, results)),
        "lapses": list(cross.lapses_in(results)),
        "seconds": round(time.process_time() - began, 2),
    }


def summary(problem: str, rows: list[h.Row]) -> list[object]:
    statuses = sum((Counter(row["statuses"]) for row in rows), Counter())
    proofs = statuses["optimal"] + statuses["infeasible"]
    found = (sum(len(row[key]) for row in rows) for key in ("faults", "lapses"))
    return [problem, len(rows), statuses.total(), proofs, *found]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, help="the first case's seed")
    options = parser.parse_args()
    seeds = map(str, range(options.first, options.first + options.cases))
    rows = h.resumable("crosscheck", seeds, measure)
    h.print_table(
        ["problem", "instances", "solves", "proofs", "false claims or bad plans", "other lapses"],
        [summary(p, [r for r in rows.values() if r["problem"] == p]) for p in cross.PROBLEMS],
    )
    print(f"\n{sum(row['seconds'] for row in rows.values()):.0f} s of CPU")
    for seed, row in rows.items():
        for text in row["faults"] + row["lapses"]:
            print(f"seed {seed}, {row['problem']}, {row['units']}: {text}")
    sys.exit(any(row["faults"] for row in rows.values()))


if __name__ == "__main__":
    main()
