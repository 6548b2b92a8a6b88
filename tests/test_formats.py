"""Files that a release has saved must open in every later one. Add samples; never change one."""

import json
from pathlib import Path

import pytest

import routeproof as rp

FOLDER = Path(__file__).parent / "formats"


def contains(whole, part):
    """Whether nothing of `part` is lost or changed. Later versions may add keys."""
    if isinstance(part, dict):
        return all(key in whole and contains(whole[key], part[key]) for key in part)
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(contains, whole, part))
    return whole == (pytest.approx(part) if isinstance(part, float) else part)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.json")), ids=lambda path: path.stem)
def test_a_saved_file_opens_whole(path):
    problem, kind = path.stem.split(".")
    saved = json.loads(path.read_text())
    assert saved["format"] == "routeproof-" + "/".join(kind.rsplit("-", 1))
    instance = rp.read(FOLDER / f"{problem}.instance-1.json")
    if kind.startswith("instance"):
        assert contains(instance.to_dict(), saved)
        return
    if kind.startswith("comparison"):
        path = saved = saved["alternatives"][-1]
    held = saved["points"][saved["recommended"]] if "points" in saved else saved
    report = rp.check(instance, path)
    assert not report.violations
    assert contains(report.solution.to_dict(), held.get("better") or held.get("solution") or held)
