PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt
RUN := $(BIN)/python -m

.PHONY: demo test lint setup

# Train on the small demo treebank, parse and score; then parse plain text with the English model.
demo: .venv/runtime
	$(RUN) toolkit.train --train demo/train.conllu --dev demo/dev.conllu --model build/demo --grammar english
	$(RUN) toolkit.combine demo/test.conllu --model build/demo -o build/demo.conllu
	$(RUN) toolkit.evaluate demo/test.conllu build/demo.conllu
	echo "The committee approved the budget." | $(RUN) toolkit.combine - --text | $(RUN) toolkit.draw -

test: setup
	$(RUN) pytest --numprocesses 2 --dist loadfile

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

setup: .venv/tools

.venv/runtime: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) torch==2.13.0
	$(INSTALL) --editable .
	touch $@

.venv/tools: .venv/runtime
	$(INSTALL) --no-compile --editable ".[test,lint]"
	touch $@
