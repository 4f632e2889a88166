PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
RESULTS := reproduction field arena speed

.PHONY: run kernels test lint docs check benchmark results lock

run: $(READY)
	$(BIN)/selbench run rsm/table1

# Compiling first saves each test process from doing it.
kernels: $(READY)
	$(BIN)/python -c 'from methods.kernels.compiling import compile_all; compile_all()'

# The test processes fill the cores, where idle BLAS threads would spin.
test: kernels
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(BIN)/mkdocs build --strict

check: $(READY)
	$(BIN)/selbench check

benchmark: $(READY)
	for script in tests/benchmarks/bench_*.py; do $(BIN)/python $$script || exit; done

# What reads well on a git host, and no replicates. ADELIE is the Python that has adelie.
results: $(READY)
	$(BIN)/selbench reproduce out=results/runs/reproduction
	$(BIN)/selbench reproduce field out=results/runs/field
	$(BIN)/selbench run arena out=results/runs/arena
	$(BIN)/selbench run speed out=results/runs/speed params.adelie=$(or $(ADELIE),null)
	cd results && rm -rf $(RESULTS) && cd runs && cp --parents -t .. \
	  $$(find $(RESULTS) -name README.md -o -name '*.png' -o -name scorecard.csv)

# Pins whatever is installed in .venv.
lock:
	$(BIN)/pip freeze --exclude-editable > constraints.txt

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
