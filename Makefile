# Without PYTHON, the first of these that is new enough makes .venv.
PYTHONS := $(if $(PYTHON),"$(PYTHON)",python3 python3.11 python3.12 python3.13 python3.14 python)
BIN := .venv/bin
TOOLS := ".[test,lint]"
RUN := $(BIN)/python -m
PIP := $(RUN) pip install --quiet
# Where a pinned version has no wheel, pip must fail at once and not start to compile it.
PINNED := $(PIP) --constraint constraints.txt --only-binary torch,numpy,scipy,numba,llvmlite,spacy
# With FALLBACK=no, nothing but the pinned versions will do.
OR_RANGES = $(if $(filter no,$(FALLBACK)),,|| { \
  echo "The pinned versions cannot be installed here; trying the ranges of pyproject.toml." >&2; \
  $(PIP) --prefer-binary $(1); })

# A Python's version if it runs and is new enough, and otherwise nothing.
VERSION := -c 'import sys; v = sys.version_info[:2]; v < (3, 11) or print("%d.%d" % v)' 2>/dev/null
IN_VENV := $(shell $(BIN)/python $(VERSION))
WANTED := $(if $(PYTHON),$(shell $(PYTHONS) $(VERSION)),$(IN_VENV))
STALE := $(if $(filter $(WANTED),$(IN_VENV)),,stale)

.PHONY: demo test lint setup stale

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

.venv/runtime: pyproject.toml constraints.txt $(STALE)
	@$(RUN) pip --version >/dev/null 2>&1 || $(RUN) ensurepip
	$(PINNED) torch==2.13.0 && $(PINNED) --editable . $(call OR_RANGES,--editable .)
	touch $@

.venv/tools: .venv/runtime
	$(PINNED) --no-compile --editable $(TOOLS) $(call OR_RANGES,--editable $(TOOLS))
	touch $@

# .venv is missing, or its Python is gone, too old or not the one asked for.
stale:
	@for python in $(PYTHONS); do \
	  if [ -n "$$("$$python" $(VERSION))" ]; then \
	    echo "$$python -m venv --clear .venv"; exec "$$python" -m venv --clear .venv; \
	  fi; \
	done; \
	echo "Arcweave needs Python 3.11 or newer; $(or $(PYTHON),python3) is:" \
	  "$$("$(or $(PYTHON),python3)" --version 2>&1)" >&2; \
	echo "Install one, or name it, as in: make demo PYTHON=python3.12" >&2; \
	exit 1
