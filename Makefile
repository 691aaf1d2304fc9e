PYTHON ?= python3
BIN := .venv/bin
# The firmware unloads modules and imports them again all the time, which is slow without cached bytecode.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -q

.PHONY: demo test sweeps test-board test-board-long bench soak plots node

demo: .venv/demo.done
	$(BIN)/rtdkit sim --celsius 22 --swing 3 --interval 0.4 --count 10

test: .venv/test.done node
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/lint-imports
	$(PYTEST) -n 4 --dist worksteal -m "not sweep"

sweeps: .venv/test.done
	$(PYTEST) -n auto --dist worksteal -m sweep

test-board: CHOSEN := -m "not long"
test-board test-board-long: .venv/emulator.done node
	@test -f "$(IMAGE)" || { echo "give a Pico image: make $@ IMAGE=file.uf2" >&2; exit 2; }
	RTDKIT_IMAGE="$(abspath $(IMAGE))" $(PYTEST) -n auto --dist worksteal $(CHOSEN) host_tests/board/*.py

# IMAGE may name one or more Pico images.
bench: .venv/$(if $(IMAGE),emulator,test).done $(if $(IMAGE),node)
	$(BIN)/python -m rtdkit_bench $(IMAGE)

soak: .venv/test.done
	$(BIN)/python host_tests/scripts/soak.py 1000000
	$(BIN)/python host_tests/scripts/bounces.py 45000
	PYTHONDONTWRITEBYTECODE= PYTHONPATH=host_tests $(BIN)/python host_tests/scripts/long_stories.py 30 1 4

plots: .venv/test.done
	$(BIN)/python -m rtdkit_bench.error_plot docs/conversion-error.png
	$(BIN)/rtdkit sim --celsius 21.4 --swing 0.5 --set name=bath --screen docs/screen.png
	PYTHONPATH=host_tests $(BIN)/python host_tests/scripts/page_picture.py docs/page.png
	TZ=UTC $(BIN)/python host_tests/scripts/freezer_picture.py docs/freezer.png

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/demo.done: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	@touch $@

.venv/test.done: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[test]"
	@touch $@

.venv/emulator.done: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[test,emulator]"
	@touch $@

# The wasm MicroPython and the emulator. Without npm, the tests that need them skip and say why.
node: $(if $(shell command -v npm),tools/node/node_modules/.done)

tools/node/node_modules/.done: tools/node/package.json
	npm install --prefix tools/node --no-package-lock --no-audit --no-fund --silent
	@touch $@
