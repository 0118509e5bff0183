PYTHON ?= python3
BIN := .venv/bin
# `make test MARKS=` runs every test.
MARKS ?= not (browser or qgis or cluster)

.PHONY: demo test lint benchmark gallery reference

demo: .venv/package.stamp
	$(BIN)/geokit demo jodrell-bank

test: .venv/test.stamp
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --durations 20 -m "$(MARKS)"

lint: .venv/lint.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

reference: .venv/package.stamp
	$(BIN)/python docs/make_keys.py
	$(BIN)/python docs/make_api.py

gallery: .venv/package.stamp
	$(BIN)/python maps/gallery/rebuild.py

benchmark: .venv/package.stamp .venv-peer/peer.stamp
	$(BIN)/python benchmarks/loss_map.py --peer-python .venv-peer/bin/python

.venv/package.stamp: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/%.stamp: .venv/package.stamp
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@

# The peer is under the GPL, so it gets an environment of its own.
.venv-peer/peer.stamp:
	$(PYTHON) -m venv .venv-peer
	.venv-peer/bin/python -m pip install --quiet --disable-pip-version-check pycraf==2.1.0
	touch $@
