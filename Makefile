PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# A folder with the public data sets, for the experiments that need them (docs/reference/data.md).
DATA ?=
WITH_DATA := $(if $(DATA),--data "$(DATA)")
# The oldest Python that we admit, and the newest for which all our dependencies have wheels.
OLDEST ?= python3.11
NEWEST ?= python3.14
PARALLEL ?= -n auto --maxprocesses 4 --dist worksteal

.PHONY: demo test test-manual lint verify bench reproduce docs wheel-check
.PHONY: test-versions test-lowest test-newest test-public-numba

demo: $(VENV)/installed
	$(BIN)/python -m tools.demo

test: $(VENV)/installed-dev
	$(BIN)/python -m tests.warm_up
	$(BIN)/pytest -q $(PARALLEL)

test-manual: $(VENV)/installed-dev
	$(BIN)/python -m tests.warm_up
	$(BIN)/pytest -q $(PARALLEL) -m manual

test-versions: test-lowest test-newest test-public-numba

test-lowest:
	mkdir -p $(VENV)-lowest
	$(OLDEST) -m tools.lowest_versions > $(VENV)-lowest/lowest.txt
	$(MAKE) test PYTHON=$(OLDEST) VENV=$(VENV)-lowest PINS="--constraint $(VENV)-lowest/lowest.txt"

test-newest:
	$(MAKE) test PYTHON=$(NEWEST) VENV=$(VENV)-newest

# The kernel's tests, compiled without numba's internals.
test-public-numba: $(VENV)/installed-dev
	TAXISIM_NUMBA=public $(BIN)/pytest -q tests/test_compiled.py tests/agents/test_twin.py

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

verify: $(VENV)/installed-dev
	$(BIN)/pytest -q -m verify -rP

bench: $(VENV)/installed-dev
	$(BIN)/python -m experiments.benchmarks $(WITH_DATA)

reproduce: $(VENV)/installed-dev
	$(BIN)/python -m experiments.reproduce $(WITH_DATA)
	$(BIN)/python -m tools.reference

docs: $(VENV)/installed
	$(BIN)/python -m tools.reference

wheel-check: $(VENV)/installed-dev
	$(BIN)/python -m tools.wheel_check

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "taxisim needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet $(PINS) --editable '.[dev]'
	touch $@ $(VENV)/installed
