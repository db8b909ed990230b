PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

KERNELS := $(shell find lpdp_cp benchmarks -name '*.pyx' -o -name '*.pxd' -o -name '*.pxi')
# With LPDP_CP_CHECKED=1, the kernels are built with bounds checks and a sanitizer: see setup.py.
BUILT := $(VENV)/.built-$(if $(filter-out 0,$(LPDP_CP_CHECKED)),checked,release)
PYTEST := $(BIN)/python -m pytest --numprocesses auto --dist worksteal

.PHONY: demo test test-slow soak lint bench

demo: $(VENV)/.installed $(BUILT)
	mkdir -p build
	$(BIN)/lpdp-cp generate maze --size 30 --seed 1 --output build/demo.maze
	$(BIN)/lpdp-cp compare build/demo.maze --backend dfs --backend cpsat

test: $(VENV)/.installed-test $(BUILT)
	$(PYTEST) -m "not slow" $(ARGS)

test-slow: $(VENV)/.installed-test $(BUILT)
	$(PYTEST) -m slow $(ARGS)

soak: $(VENV)/.installed-test $(BUILT)
	$(BIN)/python -m tests.soak $(ARGS)

# stubtest compares the kernels' stubs, which are all that mypy sees of them, with the real modules.
lint: $(VENV)/.installed-lint $(BUILT)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" cython-lint $(KERNELS)
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy lpdp_cp cli benchmarks
	$(BIN)/python -m mypy.stubtest --mypy-config-file pyproject.toml --ignore-missing-stub \
		$(subst /,.,$(basename $(filter %.pyx,$(KERNELS))))

bench: $(VENV)/.installed $(BUILT)
	$(BIN)/python -m benchmarks $(ARGS)

INSTALL := $(BIN)/python -m pip install --quiet
# Every installation also builds those kernels that have changed.
DONE = rm -f $(VENV)/.built-* && touch $@ $(BUILT)

$(BUILT): $(KERNELS) setup.py
	$(INSTALL) --no-deps --editable .
	$(DONE)

$(VENV)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit("lpdp-cp needs Python 3.11 to 3.14; name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable .
	$(DONE)

# One file for each extra. mypy also reads the types of Dask and SciPy.
$(VENV)/.installed-%: $(VENV)/.installed
	$(INSTALL) --editable ".[bench,dask,$*]"
	$(DONE)
