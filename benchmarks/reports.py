"""`routeproof report` in a new process: its seconds, its memory and the size of what it writes."""

import tempfile
from pathlib import Path

import harness as h
from commands import run

import routeproof as rp


def answers() -> dict[str, object]:
    best_known = h.data() / "homberger/R1_10_1"
    large = rp.read(best_known.with_suffix(".vrp"), rounding="truncate1")
    return {
        "plan, 100 sites": rp.solve(h.solomon("R101"), method="search", iterations=5000),
        "plan, 1,000 sites": rp.check(large, best_known.with_suffix(".sol")),
        "front, 25 sites": rp.pareto(h.solomon("R101", 25, "none"), complete=True),
    }


def main() -> None:
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "answer.json")
        for name, answer in answers().items():
            answer.save(saved)
            name += f", {len(answer.points)} points" if isinstance(answer, rp.Front) else ""
            for suffix in (".html", ".png"):
                path = saved.with_suffix(suffix)
                row = run(["report", str(saved), "-o", str(path)])
                size = f"{path.stat().st_size / 1e6:.2f} MB"
                lines.append([name, suffix, f"{row['seconds']:.1f} s", f"{row['mb']:.0f} MB", size])
    h.print_table(["answer", "as", "time", "memory", "file"], lines)


if __name__ == "__main__":
    main()
