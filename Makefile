# Needs only make and Python 3.11 or later. Everything else is installed into $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

TESTS ?=
LOWEST ?= $(VENV)-lowest
# The oldest gurobipy whose own licence has not expired.
LICENSED_GUROBI ?= 13.0.0

SITE ?= build/site

# The tests start hundreds of processes, which must share their bytecode and their kernels.
unexport PYTHONDONTWRITEBYTECODE
define run_tests
$(1)/bin/lbbd compile
$(1)/bin/pytest --numprocesses auto --maxprocesses 8 --dist worksteal $(2) $(TESTS)
endef

.PHONY: demo test checked-kernels pytest test-quick test-lowest lint format docs

# The example needs no kernels, but the next solve will.
demo: $(VENV)/.installed
	$(BIN)/lbbd solve instances/example.json
	$(BIN)/lbbd compile

# Side by side, so that no core idles while pip installs the tools or a test waits.
test: $(VENV)/.installed
	@$(MAKE) --no-print-directory --jobs 3 $(if $(TESTS),,checked-kernels) lint pytest

# Only a head start for tests/clauses/test_room.py, which reports it if they do not compile.
checked-kernels: $(VENV)/.installed
	@NUMBA_BOUNDSCHECK=1 $(BIN)/python -c 'from lbbd.kernels.compilation import Kernels; Kernels("lbbd.clauses").load()'

pytest: $(VENV)/.installed-dev
	$(call run_tests,$(VENV))

test-quick: $(VENV)/.installed-dev
	$(call run_tests,$(VENV),-m 'not slow')

test-lowest: $(LOWEST)/.installed-lowest
	$(call run_tests,$(LOWEST))

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

format: $(VENV)/.installed-dev
	$(BIN)/ruff check --fix --exit-zero .
	$(BIN)/ruff format .

docs: $(VENV)/.installed-docs
	$(BIN)/lbbd compile
	$(BIN)/python -m docs.site.build $(SITE)
	@echo "Open $(SITE)/index.html"

$(VENV)/.created $(LOWEST)/.created:
	@$(PYTHON) -c 'import sys; sys.exit("lbbd needs Python 3.11 or later: try make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(@D)
	@touch $@

$(VENV)/.installed: pyproject.toml $(VENV)/.created
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml $(VENV)/.created
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable '.[dev]'
	@touch $@ $(VENV)/.installed

$(VENV)/.installed-docs: pyproject.toml $(VENV)/.created
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[docs]'
	@touch $@ $(VENV)/.installed

$(LOWEST)/.installed-lowest: pyproject.toml $(LOWEST)/.created
	$(LOWEST)/bin/python .ci/floors.py > $(LOWEST)/floors.txt
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]' --requirement $(LOWEST)/floors.txt
	@$(LOWEST)/bin/python -c 'import gurobipy; gurobipy.Env()' > /dev/null 2>&1 || { \
		echo "There is no licence for the lowest gurobipy, so the tests use $(LICENSED_GUROBI)."; \
		$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check gurobipy==$(LICENSED_GUROBI); }
	@touch $@
