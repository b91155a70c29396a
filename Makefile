# Each target sets up what it needs.
PYTHON ?= python3

.PHONY: run test benchmarks screenshots

run: .venv/installed
	.venv/bin/centilia $(ARGS)

test: .venv/installed-dev
	.ci/system-packages
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.ci/typecheck
	.ci/import-order
	.venv/bin/centilia compile
	.venv/bin/pytest -n 2 --dist loadfile $(ARGS)

benchmarks: .venv/installed-dev
	.ci/system-packages r
	.venv/bin/python -m benchmarks $(ARGS)

screenshots: .venv/installed-dev
	.ci/system-packages
	.venv/bin/python docs/screenshots.py

.venv/installed: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet -r requirements.txt
	.venv/bin/python -m pip install --quiet --no-deps -e .
	touch $@

.venv/installed-dev: .venv/installed requirements-dev.txt requirements-celery.txt
	.venv/bin/python -m pip install --quiet -r requirements-dev.txt
	touch $@
