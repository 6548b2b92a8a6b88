"""The search on generated cases of each problem, against OR-Tools or the proven optimum."""

import harness as h

import routeproof as rp


def against_ortools() -> None:
    """100 sites, 10 s each, the default goal."""

    def measure(problem: str) -> h.Row:
        instance = rp.generate(problem, sites=100)
        methods = ("auto", "ortools")
        return {m: h.record(rp.solve(instance, method=m, time_limit=10)) for m in methods}

    rp.solve("factory-5")
    rows = h.resumable(
        "problems-ortools", ("vrptwdb", "shvrpmtw", "green", "coldchain", "ipds"), measure
    )
    lines = [
        [problem, *(f"{row[m]['value']:.1f} ({row[m]['vehicles']} routes)" for m in row)]
        for problem, row in rows.items()
    ]
    h.print_table(["problem", "solve", "ortools"], lines)


def ipds() -> None:
    """20 seeds of each size, with 3 to 5 lines. The search gets 2 s."""

    def measure(case: str) -> h.Row:
        sites, seed = map(int, case.split("-"))
        instance = rp.generate("ipds", sites=sites, seed=seed, products=3 + seed % 3)
        proof = h.record(rp.solve(instance, method="exact", time_limit=120))
        if sites > 8:
            return proof
        found = rp.solve(instance, method="search", time_limit=2)
        assert proof["bound"] <= found.value + 0.006
        return proof | {"reached": found.value <= proof["bound"] + 0.006}

    rp.solve("factory-5")
    lines = []
    for sites in (8, 10):
        rows = h.resumable(
            "problems-ipds", (f"{sites}-{seed}" for seed in range(20)), measure
        ).values()
        proven = sum(row["status"] == "optimal" for row in rows)
        reached = f"{sum(row['reached'] for row in rows)}/20" if sites == 8 else ""
        lines.append(
            [sites, f"{proven}/20", f"{max(row['seconds'] for row in rows):.1f} s", reached]
        )
    h.print_table(["retailers", "proven by exact", "longest", "reached by search"], lines)


if __name__ == "__main__":
    h.main(__doc__, {"ortools": against_ortools, "ipds": ipds})
