PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
NODE_MODULES := node_modules/.package-lock.json

.PHONY: run test lint bench

## Open the dashboard. Flags go in ARGS: make run ARGS="--port 8051"
run: $(VENV)/.app
	$(BIN)/sbdash $(ARGS)

## Run every test, or some: make test ARGS=tests/model
test: $(VENV)/.test $(NODE_MODULES)
	@sh scripts/install-test-programs
	@# Compile the source and the kernels first, or every process that a test starts might.
	@$(BIN)/python -m compileall -q sbdash
	@$(BIN)/python -c 'from sbdash.solver import warmup; warmup.ensure_compiled(lambda: None)'
	$(BIN)/python -m pytest -rfEs --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: $(VENV)/.test $(VENV)/.lint $(NODE_MODULES)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/node node_modules/eslint/bin/eslint.js --max-warnings 0 --ignore-pattern "$(VENV)/"

## Measure sbdash beside its peers: make bench ARGS="--quick peers"
bench: $(VENV)/.bench
	@sh scripts/install-test-programs
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "sbdash needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

# Each stamp says that one extra of pyproject.toml is installed.
$(VENV)/.app: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --disable-pip-version-check --editable ".[$*]"
	@touch $@

# ESLint and axe-core. Node and npm come from pip, so the machine needs neither.
$(NODE_MODULES): package-lock.json | $(VENV)/.test
	$(BIN)/npm ci --ignore-scripts --no-audit --no-fund
	@touch $@
