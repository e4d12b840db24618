# Each target sets up what it needs in .venv. For another Python: make test PYTHON=python3.13 VENV=.venv-3.13
PYTHON ?= $(shell for p in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$p && break; done)
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --constraint constraints.txt
PYTEST := $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadgroup

.PHONY: app test test-slow lint wheel-check lowest benchmark pictures windows

app: $(VENV)/has-app
	$(BIN)/hpt-explorer app

test: $(VENV)/has-test
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/has-test
	$(PYTEST) -m slow

lint: $(VENV)/has-lint $(VENV)/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel-check: $(VENV)/has-lint
	$(BIN)/python -m tools.check_install wheel

lowest: $(VENV)/has-lint
	$(BIN)/python -m tools.check_install lowest

benchmark: $(VENV)/has-benchmark $(VENV)/has-test
	$(BIN)/python -m benchmarks $(ONLY)

pictures: $(VENV)/has-test
	$(BIN)/python -m tools.pictures

windows: $(VENV)/has-lint
	$(BIN)/python -m tools.windows_folder "$(EMBEDDED)"

$(BIN)/python:
	@test -n "$(PYTHON)" || { echo "Python 3.11 or newer was not found. Install it, or set PYTHON."; exit 1; }
	"$(PYTHON)" -m venv $(VENV)

$(VENV)/has-app: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

$(VENV)/has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --quiet -e ".[$*]"
	@touch $@
