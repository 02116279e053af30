# Every target sets up its own environment in .venv; only Python 3.11 to 3.14 and make are needed.
PYTHON ?= $(shell for p in python3 python3.13 python3.12 python3.11 python3.14 python; do \
	$$p -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))' 2>/dev/null && echo $$p && break; done)
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# A strict editable install is a tree of links, which type checkers can follow.
EDITABLE := --config-settings editable_mode=strict --editable
SOURCES := $(shell find app models solvers data -name __pycache__ -prune -o -print)
BENCHMARKS := stopping ladder gaps job_shop plant flow_shop shapes families mixed planner \
	single_machine resource_flow_shop lot_sizing operator_flow_shop cyclic kinds formulations \
	latency service reading
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal
# The files in tests/released/ are not edited, so this test has no `slow` mark.
SLOW_RELEASED := tests/released/test_format_1.py::test_a_job_store_opens_and_its_waiting_jobs_finish
# How many times as many seeds the property tests take in `make audit`.
AUDIT ?= 20
# The tests start many interpreters, and without bytecode each would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo quick test audit kernels lint format install bench clean

demo: install  ## Solve, check and draw a real job shop
	@mkdir -p out
	$(BIN)/shopwright solve taillard/js01 --time-limit 10 --out out/js01.json --gantt out/js01.png
	$(BIN)/shopwright check taillard/js01 out/js01.json

quick: kernels  ## All but the slow tests, with a tenth of the seeds
	SHOPWRIGHT_AUDIT=0.1 $(PYTEST) -m "not slow" --deselect $(SLOW_RELEASED)

test: kernels  ## Every test
	$(PYTEST)

audit: kernels  ## Every test with many more seeds, then the audits in docs/benchmarks.md
	SHOPWRIGHT_AUDIT=$(AUDIT) $(PYTEST)
	$(BIN)/python benchmarks/audit.py
	$(BIN)/python benchmarks/settings_audit.py

kernels: install
	$(BIN)/shopwright precompile

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: install
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

bench: kernels  ## make bench INSTANCES=folder; see docs/benchmarks.md
	$(PIP) $(EDITABLE) ".[bench]"
	for name in $(BENCHMARKS); do \
		$(BIN)/python benchmarks/$$name.py $(if $(INSTANCES),--instances $(INSTANCES)) || exit; done
	$(BIN)/python benchmarks/audit.py
	$(BIN)/python benchmarks/settings_gains.py
	$(BIN)/python benchmarks/settings_audit.py

install: .venv/linked

.venv/installed: pyproject.toml
	@test -n "$(PYTHON)" || { echo "Python 3.11 to 3.14 is needed: make PYTHON=/path/to/python"; exit 1; }
	@echo "Installing Shopwright and its solvers into .venv (a minute or two, once)"
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@$(PIP) --no-compile $(EDITABLE) ".[dev]"
	@# The tests generate a client with it. Its own limits would bring an older Typer.
	@$(PIP) --no-compile --no-deps "openapi-python-client>=0.29,<0.30"
	@# pip would compile the bytecode on one core, and for the libraries' own tests too.
	@$(BIN)/python -m compileall -qq -j0 -x '/tests/' .venv/lib || true
	@touch $@ .venv/linked

# A source file that is new or gone needs the links made again.
.venv/linked: .venv/installed $(SOURCES)
	@test -z "$$(find app models solvers data -newer $@ 2>&1)" || \
		$(PIP) --no-deps --no-build-isolation $(EDITABLE) .
	@touch $@

clean:
	rm -rf .venv build out *.egg-info .mypy_cache .ruff_cache .pytest_cache .import_linter_cache
