PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed

.PHONY: run test lint bench install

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

install: $(READY)

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pcbench needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@
