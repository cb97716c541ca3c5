"""The released vars, models, macros and tests give the same rows today, and a released project upgrades."""

import re

import pytest

from conq_sql.project.infer import infer_project
from tests.release.inputs import EVENTS, EXPOSURES
from tests.release.promise import assert_table_kept, documented
from tests.support import history
from tests.support.dbt_project import ROOT, DbtProject
from tests.support.history import METRIC, QUICK, day

MODELS = ("conq_units", "conq_unit_days", "conq_sketch", "conq_weights", "conq_cdf", "conq_health")
OWN_ARM = {**METRIC, "variant": "variant", "experiment": "test"}
SETUPS = {
    "exposures": {
        "conq_exposures": {**history.EXPOSURES, "by": ["plan"], "where": "user_id <> 9"},
        "conq_metrics": [
            {**METRIC, "name": "load", "by": "device", "better": "lower", "drop_zeros": True},
            {**METRIC, "name": "slow", "where": "ms > 200", "per_unit": "sum", "by": ["device"]},
        ],
        "conq_experiments": {
            "a": {"control": "treatment", "split": {"control": 2, "treatment": 3}, "end": "2024-05-10"},
            "*": {"window_days": 4},
        },
        "conq_settings": {
            **{"control": "control", "quantiles": [0.5, 0.9], "alpha": 0.1, "method": "paper", "digits": 1},
            **{"buckets": 25, "replicates": 60, "seed": 2, "hash": "native", "variance": "bootstrap"},
            **{"lookback_days": 2, "python_model": True, "health_tests": "warn"},
        },
    },
    "own arms": {
        "conq_metrics": [
            {**OWN_ARM, "since": "2024-05-02", "partition": "filed"},
            {**OWN_ARM, "name": "half", "value": None, "expression": "ms / 2", "per_unit": "max"},
        ],
        "conq_experiments": {"b": {"end": "2024-05-10"}},
        "conq_settings": QUICK,
    },
    "no times": {
        "conq_exposures": {"model": "exposed", "unit": "user_id", "variant": "variant"},
        "conq_metrics": [{"model": ["shop", "loads"], "unit": "user_id", "value": "ms"}],
        "conq_settings": {**QUICK, "unit_checks": False},
    },
}
RUNS = [{"experiments": ["a"], "metrics": ["load"], "rebuild": True}, {"as_of": "2024-05-12"}]
MACROS = {
    "own_bins": "select {{ conq.log_bin('ms', digits=3) }} as bin,"
    " {{ conq.bucket('user_id', buckets=30, seed=1, hash='md5') }} as bucket from {{ ref('loads') }}",
    "own_sketch": "{{ conq.sketch(ref('loads'), 'user_id', 'variant', 'ms', experiment='test', by=['device'],"
    " name='load', where='ms < 900', drop_zeros=true, digits=1, buckets=30, seed=1, hash='native',"
    " unit_checks=false) }}",
    "own_unit_sketch": "{{ conq.sketch(relation=source('raw', 'events'), unit='user_id', variant='variant',"
    " expression='ms / 2', per_unit='mean') }}",
    "own_weights": "{{ conq.balanced_weights(buckets=30, replicates=50, seed=1) }}",
    "own_cdf": "{{ conq.cdf(ref('own_sketch'), ref('own_weights'), 30, 50, 1, 'bootstrap') }}",
    "own_quick_cdf": "{{ conq.cdf(sketch=ref('own_unit_sketch'), variance='linearized') }}",
    "own_primitives": "select cast(1 as {{ conq.type_name('float') }}) as one,"
    " {{ conq.md5_integer(conq.text_literal('abc')) }} as digest, {{ conq.is_nan('ms') }} as is_nan,"
    " {{ conq.epoch_us('seen') }} as us, {{ conq.date_of_day('user_id') }} as day from {{ ref('loads') }}",
}
GENERIC_TESTS = {
    "sample_ratio": {"alpha": 0.9},
    "units_in_one_arm": {"max_fraction": 0.001},
    "few_rows_left_out": {"max_fraction": 0.01},
    "no_stale_units": {"max_units": 1},
    "arms_have_events": {"min_events": 700},
}


def project_with(package, folder, variables):
    project = DbtProject(folder, package=package)
    project.write("models/loads.sql", "select * from {{ source('raw', 'events') }}")
    project.write("models/exposed.sql", "select * from {{ source('raw', 'exposures') }}")
    project.configure(**variables)
    return project


@pytest.fixture
def both(release, tmp_path):
    """Makes a project on today's package and its twin on the release's."""
    packages = {"today": ROOT, "released": release}
    return lambda variables: [
        project_with(path, tmp_path / name, variables) for name, path in packages.items()
    ]


def load(project, days, expired=0):
    events, exposures = EVENTS[EVENTS.seen.between(day(expired), day(days))], EXPOSURES
    project.load(events=events, exposures=exposures[exposures.since < day(days)])


def assert_tables_kept(today, released, names):
    for name in names:
        rows = released.table(name)
        if name == "conq_effects":
            # The release's Python model runs today's code, which adds columns after the release's last.
            promised = list(rows[0])[: list(rows[0]).index("as_of") + 1]
            rows = [{column: row[column] for column in promised} for row in rows]
        assert_table_kept(today.table(name), rows)


def verdicts(results):
    return {name: (str(result.status), result.failures) for name, result in results.items()}


@pytest.mark.parametrize("setup", SETUPS)
def test_daily_runs_give_the_released_tables(both, setup):
    projects = today, released = both(SETUPS[setup])
    for days in (9, 12):
        for project in projects:
            load(project, days)
        built, promised = (project.dbt("build") for project in projects)
    assert verdicts(promised).items() <= verdicts(built).items()
    tables = [name for name in (*MODELS, "conq_effects") if name in promised]
    assert_tables_kept(today, released, tables)
    for run in RUNS if setup == "exposures" else []:
        for project in projects:
            project.dbt("run", conq_run=run)
        assert_tables_kept(today, released, ["conq_cdf", "conq_effects"])


def test_the_macros_and_generic_tests_give_what_they_gave(both):
    projects = both(SETUPS["exposures"])
    tests = [{f"conq.{name}": {"name": name, "arguments": given}} for name, given in GENERIC_TESTS.items()]
    for project in projects:
        load(project, 12)
        for name, text in {**MACROS, "own_health": "select * from {{ ref('conq_health') }}"}.items():
            project.write(f"models/{name}.sql", text)
        project.write("models/own.yml", {"models": [{"name": "own_health", "data_tests": tests}]})
        project.write(
            "dbt_project.yml",
            {
                "name": "shop",
                "profile": "shop",
                "vars": project.variables,
                "data_tests": {"+severity": "warn"},
            },
        )
    built, promised = (verdicts(project.dbt("build")) for project in projects)
    assert {promised[name][0] for name in GENERIC_TESTS} == {"pass", "warn"}
    assert promised.items() <= built.items()
    assert_tables_kept(*projects, MACROS)


def test_the_cases_cover_every_documented_key_and_macro(release):
    def keys(value):
        parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else []
        return set(value if isinstance(value, dict) else []).union(*map(keys, parts))

    variables = ("conq_settings", "conq_metrics", "conq_exposures", "conq_experiments", "conq_run")
    assert documented(release, "settings.md", *(f"`{name}`" for name in variables)) <= keys([SETUPS, RUNS])
    macros = set(re.findall(r"`conq\.(\w+)\(", (release / "docs" / "macros.md").read_text()))
    macros |= documented(release, "warehouses.md", "Another adapter")
    assert macros <= set(re.findall(r"conq\.(\w+)", " ".join(MACROS.values())))
    assert documented(release, "dbt.md", "Failing a build on bad health") == set(GENERIC_TESTS)


@pytest.mark.parametrize("setup", ["exposures", "own arms"])
def test_a_project_upgrades_after_its_raw_days_have_expired(release, tmp_path, setup):
    upgraded, witness = (project_with(release, tmp_path / name, SETUPS[setup]) for name in ("up", "witness"))
    for project in (upgraded, witness):
        load(project, 9)
        project.dbt("run")
    effects = infer_project(project_dir=str(upgraded.folder)).to_dicts()
    assert {row["experiment"] for row in effects} == {"a", "b"}

    upgraded.install(ROOT)
    load(upgraded, 12, expired=5)
    load(witness, 12)
    for project in (upgraded, witness):
        project.dbt("run")
    assert_tables_kept(upgraded, witness, MODELS)
