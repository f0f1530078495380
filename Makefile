PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
# As installing a wheel does. Where Python may not write bytecode itself, every command would start slowly.
COMPILE := $(BIN)/python -m compileall -q services clients protos/gen

.PHONY: install demo test lint format protos docs bench proofs

install: $(VENV)/.dev

$(VENV)/.runtime: pyproject.toml constraints.txt
	test -d $(BIN) || $(PYTHON) -m venv $(VENV)
	$(PIP) -e .
	$(COMPILE)
	touch $@

$(VENV)/.dev: $(VENV)/.runtime
	$(PIP) -e ".[dev]"
	$(PIP) -e ".[implode]" || echo "dclimplode did not build: imploded EDR files cannot be read"
	touch $@

demo: $(VENV)/.runtime
	$(BIN)/airledger demo -o airledger-demo

test: install
	$(COMPILE)
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint
	for release in tests/releases/*/api.binpb.gz; do $(BIN)/buf breaking --against $$release || exit 1; done
	PYTHONPATH=scripts $(BIN)/python -m codegen --check
	$(BIN)/python scripts/doc_tables.py --check

format: install
	$(BIN)/ruff check --fix --exit-zero --quiet .
	$(BIN)/ruff format .

protos: install
	PYTHONPATH=scripts $(BIN)/python -m codegen

docs: install
	$(BIN)/python scripts/doc_tables.py

bench: install
	$(COMPILE)
	$(BIN)/python -m benchmarks $(ARGS)

proofs: install
	PYTHONPATH=tests $(BIN)/python -m proofs $(ARGS)
