PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
# For test-versions: each is a version that uv finds or fetches, or the path of a Python.
LOWEST ?= 3.11
NEWEST ?= 3.15

.PHONY: run kernels test test-versions test-lowest test-newest lint docs check audit benchmark
.PHONY: results speed lock test-slurm

run: $(READY)
	$(BIN)/selbench run rsm/table1

# Compiling first saves each test process from doing it.
kernels: $(READY)
	$(BIN)/python -c 'from methods.kernels.compiling import compile_all; compile_all()'

# The test processes fill the cores, where idle BLAS threads would spin.
test: kernels
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist worksteal

test-versions: test-lowest test-newest

test-lowest: VERSION = $(LOWEST)
test-lowest: RESOLUTION = lowest-direct
test-newest: VERSION = $(NEWEST)
test-newest: RESOLUTION = highest
# The first installation decides the versions of what users get, and the second keeps them.
test-lowest test-newest: $(READY)
	$(BIN)/pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(VERSION) .venv/$@
	$(BIN)/uv pip install --quiet --python .venv/$@ --resolution $(RESOLUTION) -e '.[dask,excel]'
	$(BIN)/uv pip install --quiet --python .venv/$@ -e '.[dev]'
	$(BIN)/uv pip freeze --python .venv/$@ --exclude-editable | tr '\n' ' '
	NUMBA_CACHE_DIR=$(CURDIR)/.venv/$@/numba $(MAKE) test BIN=.venv/$@/bin READY=

# Needs root, and Debian's slurmctld, slurmd, slurm-client and munge.
test-slurm: $(READY)
	$(BIN)/pip install --quiet dask-jobqueue
	$(BIN)/python tests/slurm/trial.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(BIN)/python docs/build_site.py

check: $(READY)
	$(BIN)/selbench check

benchmark: $(READY)
	for script in tests/benchmarks/bench_*.py; do $(BIN)/python $$script || exit; done

audit: kernels
	$(BIN)/selbench audit --seed 0 --seconds 45

# Computes the studies whose record is missing or fails its audit, or only those among STUDIES.
results: kernels
	$(BIN)/python -m bench.audit.renewal $(STUDIES)

# Run it on an idle machine. ADELIE and KNOCKPY are the Pythons that have those packages.
speed: kernels
	$(BIN)/selbench run speed out=results/runs/speed \
	  params.adelie=$(or $(ADELIE),null) params.knockpy=$(or $(KNOCKPY),null)
	cp results/runs/speed/README.md results/speed
	cp results/runs/speed/figures/*.png results/speed/figures

# Pins whatever is installed in .venv.
lock:
	$(BIN)/pip freeze --exclude-editable > constraints.txt

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
