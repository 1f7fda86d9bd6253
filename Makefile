PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
PORT ?= 8000

.PHONY: install demo test faults bench check messages

install: $(INSTALLED)

$(INSTALLED): requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Lonja needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	@touch $@

demo: $(INSTALLED)
	@LONJA_HOME="$${LONJA_HOME:-.demo}" exec $(BIN)/python manage.py demo --port $(PORT)

test: $(INSTALLED)
	@$(BIN)/python -m compileall -q clearing portal
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

faults: $(INSTALLED)
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --long tests/faults

bench: $(INSTALLED)
	@$(BIN)/python -m compileall -q clearing portal
	$(BIN)/python -m tests.benchmarks $(PARTS)

check: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy
	$(BIN)/python -m django makemigrations --check --dry-run --settings tests.settings

messages: $(INSTALLED)
	$(BIN)/python -m tests.messages
