PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed

.PHONY: run test test-oldest lint bench bench-peers bench-sweep proofs regression results install

run: $(READY)  ## Compare several algorithms on built-in and generated instances
	$(BIN)/pcbench run example20 euc100 graph200 -p 5,10 --algo auto,dbr2,sbsearch,gonzalez

test: $(READY)
	$(BIN)/pytest -n 2 --dist worksteal

# These use every library that pcbench depends on.
OLDEST_TESTS := tests/cli tests/instances tests/maps tests/output tests/report tests/solvers \
	tests/stored tests/bench/test_cluster.py

test-oldest: .venv-oldest/.installed  ## With PYTHON=python3.11: each library at its lower bound
	rm -rf build/oldest
	.venv-oldest/bin/pcbench run pmed1-40 --algo dbr2,auto --out build/oldest --format csv \
		| grep -c ,optimal, | grep -x 80
	.venv-oldest/bin/pytest -n 2 --dist worksteal $(OLDEST_TESTS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(READY)  ## BENCH="dbr2 pmed" picks benchmarks; the default is all, the peers and the sweep
	$(BIN)/python benchmarks/speed.py $(BENCH)
	$(if $(BENCH),,$(MAKE) bench-peers bench-sweep)

bench-sweep: $(READY)  ## SWEEP="median roads" picks cells; all of them take 80 minutes
	$(BIN)/python benchmarks/sweep.py "$(SWEEP)"

bench-peers: $(READY) .venv-spopt/.installed .venv-kmedoids/.installed
	$(BIN)/python benchmarks/peers.py .venv-spopt/bin/python .venv-kmedoids/bin/python

proofs: $(READY)  ## Prove 98 library rows into build/proofs, and check them; PROOFS=--overhead times more
	$(BIN)/python benchmarks/proofs.py $(PROOFS)

regression: $(READY)  ## A few minutes' subset of the tables, gated on values only
	rm -rf build/regression
	$(BIN)/pcbench table 4.1 4.2 4.3 --out build/regression --only pmed1-20
	$(BIN)/pcbench table 1 4.6 4.10 --out build/regression --only pmed4-5,pmed10 --repeat 1
	$(BIN)/pcbench table 2 4.7 --out build/regression --only p=120 --solver built-in
	$(BIN)/pcbench check build/regression --against results --values-only --allow-missing

results: $(READY)  ## Bring results/ up to date; delete results/runs.jsonl.gz to redo every run
	$(BIN)/pcbench table all --out results
	gzip --force --no-name --best results/runs.jsonl
	mv results/verdicts.md results/README.md

install: $(READY)

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15) and "pcbench needs Python 3.11 to 3.14, as in: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@

.venv-oldest/.installed: pyproject.toml
	$(PYTHON) -m venv --clear .venv-oldest
	grep -oE '"[a-z0-9-]+>=[0-9.]+' pyproject.toml | sed 's/"//; s/>=/==/' > .venv-oldest/pins.txt
	.venv-oldest/bin/pip install --quiet --disable-pip-version-check \
		--constraint .venv-oldest/pins.txt --editable ".[dask]" hypothesis pytest pytest-xdist tsplib95
	touch $@

# spopt's HiGHS and OR-Tools' clash in one process, so it gets an environment of its own.
.venv-spopt/.installed:
	$(PYTHON) -m venv .venv-spopt
	.venv-spopt/bin/pip install --quiet --disable-pip-version-check spopt "pulp<4" highspy
	touch $@

.venv-kmedoids/.installed:
	$(PYTHON) -m venv .venv-kmedoids
	.venv-kmedoids/bin/pip install --quiet --disable-pip-version-check kmedoids numpy
	touch $@
