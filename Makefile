# Each target sets up .venv first. Pass flags with ARGS, as in `make run ARGS=--offline`.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# Only wheels, since building these libraries takes compilers and hours. The tested versions come first.
WHEELS := $(PIP) --only-binary :all:
INSTALL = $(WHEELS) --constraint constraints.txt $(1) \
	|| { echo "The tested versions cannot be installed here. Trying the newest that have wheels" >&2; $(WHEELS) $(1); } \
	|| { echo "carbonledger needs a network, and a 64-bit Python for which the library named above has a wheel." \
		"Remove $(VENV) and name another, as in: make run PYTHON=python3.12" >&2; exit 1; }

.PHONY: run check test test-fast lint docs benchmarks

run: $(VENV)/.product
	@$(BIN)/carbonledger update $(ARGS)
	@$(BIN)/carbonledger show

check: lint test-fast

# Three workers even on two cores, since one mostly waits for a schedule or a server.
test: $(VENV)/.test $(VENV)/clients
	CARBONLEDGER_TEST_CLIENTS="$(abspath $(VENV))/clients" $(BIN)/pytest --numprocesses=3 --dist=loadscope $(ARGS)

test-fast: $(VENV)/.test
	$(BIN)/pytest --quiet --numprocesses=2 --dist=loadscope -m "not slow" $(ARGS)

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.product
	$(BIN)/python docs/generate.py

benchmarks: $(VENV)/.benchmark
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "carbonledger needs Python 3.11 or newer. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

# Older libraries that the tests read releases with: DuckDB 1.1, and an SQLAlchemy that pyam can import.
$(VENV)/clients: | $(BIN)/python
	@$(PIP) --no-deps --only-binary :all: --target $@ duckdb==1.1.3 'sqlalchemy>=2.0,<2.1' \
		|| echo "DuckDB 1.1 could not be installed for this Python, so the tests of older clients will skip" >&2

$(VENV)/.product: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing carbonledger into $(VENV), which takes a minute or two" >&2
	@$(call INSTALL,--editable .)
	@touch $@

$(VENV)/.test $(VENV)/.benchmark: $(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing carbonledger and its $* tools into $(VENV), which takes a few minutes" >&2
	@$(call INSTALL,--editable '.[$*]')
	@touch $@ $(VENV)/.product
