"""Link the top-level folders together as they are installed, for mypy and editors."""

import shutil
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    target = ROOT / project["tool"]["mypy"]["mypy_path"]
    shutil.rmtree(target, ignore_errors=True)
    for package, folder in project["tool"]["setuptools"]["package-dir"].items():
        place = target.joinpath(*package.split("."))
        place.mkdir(parents=True, exist_ok=True)
        for entry in (ROOT / folder).iterdir():
            (place / entry.name).symlink_to(entry)


if __name__ == "__main__":
    main()
