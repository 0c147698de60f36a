PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed

.PHONY: run test lint bench bench-spopt install

run: $(READY)  ## Compare several algorithms on built-in and generated instances
	$(BIN)/pcbench run example20 euc100 graph200 -p 5,10 --algo auto,dbr2,sbsearch,gonzalez

test: $(READY)
	$(BIN)/pytest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(READY)  ## BENCH="dbr2 auto-pmed" picks benchmarks; the default is all of them
	$(BIN)/python benchmarks/speed.py $(BENCH)

bench-spopt: $(READY) .venv-spopt/.installed
	$(BIN)/python benchmarks/peer_spopt.py .venv-spopt/bin/python

install: $(READY)

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pcbench needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@

# spopt's HiGHS and OR-Tools' clash in one process, so it gets an environment of its own.
.venv-spopt/.installed:
	$(PYTHON) -m venv .venv-spopt
	.venv-spopt/bin/pip install --quiet --disable-pip-version-check spopt "pulp<4" highspy
	touch $@
