PYTHON ?= python3
BIN := .venv/bin
NPM_ARCH := $(if $(filter aarch64,$(shell uname -m)),arm64,x64)
export DO_NOT_TRACK := 1
# The tests start many processes. Each would otherwise compile its imports again, and spin a thread for each core.
unexport PYTHONDONTWRITEBYTECODE
test test-slow test-release test-engines test-thorough test-trino test-trino-short test-versions test-k6: export OPENBLAS_NUM_THREADS := 1

.PHONY: setup demo bench calibration test test-slow test-release test-packaging test-airflow test-engines test-thorough test-trino test-trino-short test-versions test-browser test-k6 lint

setup: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

# The example project through dbt, on three days running.
demo: setup
	$(BIN)/python examples/shop/demo.py

test: setup
	$(BIN)/pytest --quiet --numprocesses 2 --dist loadfile --no-loadscope-reorder -m "not slow"

# The long replays of daily runs.
test-slow: setup
	$(BIN)/pytest --quiet --numprocesses 2 -m slow

# Holds today's code to each release, which it takes from git.
test-release: setup
	$(BIN)/pytest --quiet --numprocesses 2 --dist loadgroup tests/release

# Needs Chromium on PATH, or CHROMIUM set to a browser's path.
test-browser: setup
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[browser]'
	$(BIN)/pytest --quiet tests/browser

# The load tests' recipes on a real k6. Needs micromamba, which installs it.
test-k6: setup .venv-k6/installed
	$(BIN)/pytest --quiet tests/k6

.venv-k6/installed:
	rm -rf .venv-k6
	micromamba create --yes --quiet --prefix "$(CURDIR)/.venv-k6" --override-channels --channel conda-forge k6=1.2.3
	touch $@

# Installs from a wheel and from git into fresh environments, so it tests what is committed.
test-packaging: setup
	$(BIN)/pytest --quiet tests/packaging

test-airflow: setup .venv-airflow/installed
	.venv-airflow/bin/pytest --quiet tests/airflow

.venv-airflow/installed: tests/airflow/constraints.txt
	$(PYTHON) -m venv .venv-airflow
	.venv-airflow/bin/python -m pip install --quiet --constraint $< apache-airflow pytest
	touch $@

# Needs PostgreSQL, and Java 17 or later for Spark. The tests start and stop every server themselves.
test-engines: .venv-engines/installed
	.venv-engines/bin/pytest --quiet --numprocesses 2 --dist loadgroup tests/engines -m "not thorough and not trino"

# What test-engines leaves out for its cost. Run it before a release, and after a change to macros/dialect.
test-thorough: .venv-engines/installed
	.venv-engines/bin/pytest --quiet --numprocesses 2 --dist loadgroup tests/engines -m "thorough and not trino"

# A real Trino with its default limits, which the tests start and stop. Needs micromamba, which installs it.
test-trino: .venv-engines/installed .venv-trino/installed
	.venv-engines/bin/pytest --quiet tests/engines -m trino

# The part of it that .ci/run has time for.
test-trino-short: .venv-engines/installed .venv-trino/installed
	.venv-engines/bin/pytest --quiet tests/engines -m "trino and short"

.venv-trino/installed:
	rm -rf .venv-trino
	micromamba create --yes --quiet --prefix "$(CURDIR)/.venv-trino" --override-channels --channel conda-forge trino-server=434
	touch $@

.venv-engines/installed: pyproject.toml tests/engines/requirements.txt tests/engines/constraints.txt
	$(PYTHON) -m venv .venv-engines
	.venv-engines/bin/python -m pip install --quiet --constraint tests/engines/constraints.txt uv
	.venv-engines/bin/uv pip install --quiet --python .venv-engines --editable . \
		--requirement tests/engines/requirements.txt --constraint tests/engines/constraints.txt
	touch $@

# One project on dbt-core 1.11, dbt-core 1.12 and dbt 2. Needs npm, which has the DuckDB library for dbt 2.
test-versions: setup .venv-dbt1.12/installed .venv-dbt2/installed
	$(BIN)/pytest --quiet tests/versions

.venv-dbt1.12/installed: tests/versions/requirements-1.12.txt
	$(PYTHON) -m venv .venv-dbt1.12
	.venv-dbt1.12/bin/python -m pip install --quiet --no-compile --no-deps --requirement $< --editable .
	touch $@

# Later builds of dbt 2 download their binary while they install.
.venv-dbt2/installed:
	$(PYTHON) -m venv .venv-dbt2
	.venv-dbt2/bin/python -m pip install --quiet dbt==2.0.0rc196
	cd .venv-dbt2 && tar -xzf "$$(npm pack --silent @duckdb/node-bindings-linux-$(NPM_ARCH)@1.5.6-r.1)" package/libduckdb.so
	touch $@

# Slow, and wants the machine to itself; see docs/background/performance.md.
bench: setup
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[bench]'
	$(BIN)/python -m benchmarks.speed $(SECTIONS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/python -m tools.lint_macros

calibration: setup
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.calibration
