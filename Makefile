# PYTHON=... names the interpreter. Without it, the first one that suits constraints.txt is taken.
MAKE_VENV = $(or $(PYTHON),python3) tools/make_venv.py
BIN := .venv/bin
INSTALLED := .venv/installed
LOWEST := .venv-lowest
# pip would compile on one core, and the libraries' own tests too. A few files are not Python 3.
# The packages named are large, and a run imports little or nothing of them.
COMPILE := $(BIN)/python -W ignore -m compileall -qq -j 0 \
	-x '/(tests?|astropy|dask|debugpy|distributed|fontTools|jedi|keras|mypy|pip|pygments)/'

.PHONY: demo docs test pytest static test-lowest bench bench-short

demo: $(INSTALLED)
	$(BIN)/linksim run demo --out results/demo --overwrite

docs: $(INSTALLED)
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

test: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(MAKE) --no-print-directory -j 2 pytest static

pytest: $(INSTALLED)
	$(BIN)/pytest -n 2 --dist loadfile

# These use one core, so they run beside the tests, in the time that those leave idle.
static: $(INSTALLED)
	nice $(BIN)/mypy
	nice $(BIN)/lint-imports

test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/pytest -n 2 --dist loadfile

bench: $(INSTALLED)
	$(BIN)/python -m benchmarks

bench-short: $(INSTALLED)
	$(BIN)/python -m benchmarks coded-memory targets

$(INSTALLED): pyproject.toml constraints.txt
	$(MAKE_VENV) .venv $(PYTHON)
	$(BIN)/pip install --quiet --no-compile -c constraints.txt -e ".[dev]"
	$(COMPILE) .venv/lib channels linksim || true
	touch $@

# The oldest releases have wheels only for the oldest Python.
$(LOWEST)/installed: pyproject.toml
	$(MAKE_VENV) $(LOWEST) $(or $(PYTHON),python3.11)
	$(LOWEST)/bin/python tools/lowest_pins.py > $(LOWEST)/pins.txt
	$(LOWEST)/bin/pip install --quiet -c $(LOWEST)/pins.txt -e ".[test]"
	touch $@
