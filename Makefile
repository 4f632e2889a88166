PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: run test lint check benchmark lock

run: $(READY)
	$(BIN)/selbench run rsm/table1

# Compiling first saves each test process from doing it.
test: $(READY)
	$(BIN)/python -c 'from methods import *'
	$(BIN)/pytest --numprocesses 2

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

check: $(READY)
	$(BIN)/selbench check

benchmark: $(READY)
	for script in tests/benchmarks/bench_*.py; do $(BIN)/python $$script || exit; done

# Pins whatever is installed in .venv.
lock:
	$(BIN)/pip freeze --exclude-editable > constraints.txt

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
