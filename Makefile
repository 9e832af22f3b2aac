PYTHON ?= python3
BIN := .venv/bin
RUNNABLE := .venv/runnable
INSTALLED := .venv/installed
PIP := $(BIN)/pip install --quiet --constraint envs/requirements.txt
# For example: make run ARGS="--configfile study.yaml"
ARGS ?=

.PHONY: run test lint docs install

run: $(RUNNABLE)
	$(BIN)/snakemake --quiet all $(ARGS)

test: $(INSTALLED)
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadscope $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

docs: $(INSTALLED)
	$(BIN)/python -m windfatigue.config.reference > config/README.md

install: $(INSTALLED)

$(RUNNABLE): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "windfatigue needs Python 3.11 or later: make PYTHON=python3.11")'
	@echo "Installing windfatigue and the packages that it runs on into .venv. This takes a minute or two."
	@$(PYTHON) -m venv .venv
	@$(PIP) hatchling editables
	@$(PIP) --no-build-isolation --editable .
	@echo "Compiling the builtin model and the cycle counter. This takes about a minute, and is done once."
	@$(BIN)/python -m windfatigue.steps.compile
	@touch $@

$(INSTALLED): $(RUNNABLE)
	@echo "Installing the tools for tests and linting."
	@$(PIP) --requirement envs/requirements.txt
	@touch $@
