PYTHON ?= python3
VIDEO ?= sample_rigs/showcase.mp4
SCRIPTS := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
BIN := .venv/$(SCRIPTS)
SETUP := $(PYTHON) tools/environment.py
TASK := $(PYTHON) tools/tasks.py

.PHONY: demo test test-blenders test-windows test-gui lint dist bench dev

# Through the environment, so that no character of a file's name means anything to make or the shell.
demo: export KEYPOSE_DEMO_VIDEO := $(value VIDEO)
unexport VIDEO
demo:
	@$(TASK) -- demo "$$KEYPOSE_DEMO_VIDEO"

dev:
	@$(SETUP) --extras dev

test:
	@$(TASK) test

test-blenders: test-blender-4.2 test-blender-5.2

test-blender-%:
	@$(SETUP) --blender $* --extras test
	.venvs/$*/$(SCRIPTS)/python -m pytest -q -m blender -p no:cacheprovider

test-windows: dev
	$(BIN)/python -m tools.windows

test-gui:
	@$(SETUP) --extras dev --test-programs
	$(BIN)/python -m tools.dist --platform linux-x64
	PYTHONPATH=. $(BIN)/python tests/gui/run.py dist/keypose-*-linux-x64.zip

# operators/ imports the library from above, so mypy and import-linter see the checkout through a link named keypose.
lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy keypose_addon sample_rigs tools training benchmarks blender_cli.py
	mkdir -p build/linked/keypose
	ln -sf ../../../__init__.py ../../../operators ../../../keypose_addon build/linked/keypose/
	cd build/linked && ../../$(BIN)/mypy --config-file ../../pyproject.toml keypose/__init__.py keypose/operators
	cd build/linked && PYTHONPATH=. ../../$(BIN)/lint-imports ../../pyproject.toml --no-cache --no-logo

bench:
	@$(SETUP)
	$(BIN)/python benchmarks/speed.py

dist:
	@$(TASK) dist
