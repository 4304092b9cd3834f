# Both commands set up .venv first, and rebuild the compiled core when it has changed.
PYTHON ?= python3
VENV_PYTHON = .venv/bin/python
NATIVE = $(shell find sklearn_hp/_native -name '*.py*' ! -name '*.pyc' -o -name '[a-z]*.[ch]pp')

# pip does not compile the packages, so Python must keep what it compiles on first use.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test

demo: .venv/package.stamp
	$(VENV_PYTHON) -m sklearn_hp demo

# The workers fill the processors, so each keeps to one thread.
test: .venv/test-extra.stamp
	OMP_NUM_THREADS=1 $(VENV_PYTHON) -m pytest --numprocesses auto --maxprocesses 4

$(VENV_PYTHON):
	$(PYTHON) -m venv .venv

.venv/package.stamp: pyproject.toml setup.cfg $(NATIVE) | $(VENV_PYTHON)
	$(VENV_PYTHON) -m pip install --quiet --no-compile --editable .
	touch $@

# Naming the installed package, and not the folder, spares a second compilation.
.venv/test-extra.stamp: .venv/package.stamp
	$(VENV_PYTHON) -m pip install --quiet --no-compile "sklearn-hp[test]"
	touch $@
