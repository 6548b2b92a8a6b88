import pytest
import samples

import routeproof as rp
from routeproof.bridge.arrays.ipds import Factory
from routeproof.heuristics.ipds import decoder


def table_2():
    """The paper's example: production on two lines, routing time, and ideal departures."""
    rows = [((30, 21), 36, (50, 71)), ((54, 21), 45, (100, 130)), ((50, 30), 20, (147, 177))]
    return [decoder.Job(dict(enumerate(work)), {0: 1, 1: 1}, 0, *rest) for work, *rest in rows]


def departures(jobs):
    return [job.departure for job in jobs]


def ends(jobs, line):
    return [job.ends[line] for job in jobs]


def test_step_1_leaves_at_the_last_ideal_times():
    decoder.widest_range(jobs := table_2())
    assert departures(jobs) == [71, 130, 177]
    assert ends(jobs, 0) == [71, 177 - 50, 177]
    assert ends(jobs, 1) == [71, 130, 177]


def test_step_2_brings_them_forward_as_far_as_line_1_allows():
    decoder.widest_range(jobs := table_2())
    decoder.earliest_delivery(jobs)
    assert departures(jobs) == ends(jobs, 0) == [50, 50 + 54, 104 + 50]


def test_the_papers_example_ends_at_100_and_150_once_its_first_run_is_moved():
    decoder.widest_range(jobs := table_2())
    decoder.earliest_delivery(jobs)
    assert not decoder.trade_startups(jobs, [1000, 0], 1)  # waiting for a first run is free
    decoder.advance(jobs[0], 0, start=0)
    decoder.earliest_delivery(jobs)
    assert departures(jobs) == [50, 100, 150]


@pytest.mark.parametrize(("startup_cost", "end"), [(34, 71), (33, 104)])
def test_step_3_closes_a_gap_only_if_holding_is_cheaper(startup_cost, end):
    decoder.widest_range(jobs := table_2())
    decoder.earliest_delivery(jobs)
    decoder.trade_startups(jobs, [0, startup_cost], 1)  # line 2 idles from 50 to 83
    assert jobs[1].ends[1] == end


def factory(*orders):
    sites = [{"window": window, "demand": {"P": pallets}} for window, pallets in orders]
    places = samples.on_a_line("ipds", sites)["sites"]
    return Factory(rp.from_dict(samples.factory() | {"sites": places}))


@pytest.mark.parametrize(
    ("orders", "tours"),
    [
        ([([20, 22], 1), ([30, 32], 1), ([40, 42], 1)], [(1, 2, 3)]),
        ([([20, 22], 6), ([30, 32], 5), ([40, 42], 1)], [(1,), (2, 3)]),  # B does not fit
        ([([20, 22], 1), ([60, 62], 1), ([70, 72], 1)], [(1,), (2, 3)]),  # B at 32, or anew at 52
        ([([20, 22], 1), ([40, 42], 1), ([99, 99], 1)], [(1, 2, 3)]),  # 52 is too late; C is last
        ([([40, 42], 1), ([30, 32], 1), ([20, 22], 1)], [(3, 2, 1)]),
    ],
)
def test_algorithm_1_divides_tours(orders, tours):
    assert decoder.divide_tours(factory(*orders), [1, 2, 3], 0) == tours


@pytest.mark.parametrize(
    ("orders", "interval"),
    [
        ([([20, 26], 1), ([33, 40], 1)], (13, 16)),  # both on time
        ([([20, 22], 1), ([50, 52], 1)], (12, 12)),  # lateness at A costs twice B's earliness
        ([([20, 22], 1), ([50, 52], 2)], (12, 30)),  # unless B has twice the pallets
        ([([0, 2], 1), ([0, 3], 1)], (0, 0)),
    ],
)
def test_algorithm_2_finds_the_ideal_departures(orders, interval):
    assert decoder.ideal_departures(factory(*orders), (1, 2)) == interval


@pytest.mark.parametrize("seed", range(8))
def test_a_decoded_plan_is_feasible(seed):
    f = Factory(rp.generate("ipds", sites=25, seed=seed))
    vehicle_of = {site: (site * (seed + 1)) % 4 for site in range(1, 26)}
    assert rp.check(f.instance, f.solution(decoder.decode(f, vehicle_of))).feasible
