PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint

demo: $(VENV)/.installed
	$(BIN)/routeproof solve workshop-32
	$(BIN)/routeproof pareto workshop-32 --fewest-vehicles \
		--weights travel=24,waiting=1 --weights travel=8,waiting=1 \
		--weights travel=2,waiting=1 --weights travel=1,waiting=8

test: $(VENV)/.installed
	$(BIN)/pytest -n 2 --dist worksteal

lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python scripts/link_package.py
	$(BIN)/mypy

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev]"
	touch $@
