{# Every setting with its default. dbt and Python both read them here. #}
{% macro defaults() %}
    {% do return({
        "digits": 2,
        "buckets": 100,
        "replicates": 200,
        "seed": 0,
        "hash": "md5",
        "variance": "bootstrap",
        "unit_checks": true,
        "control": "control",
        "quantiles": "0.2:0.99:0.01",
        "alpha": 0.05,
        "method": "conq",
        "cuped_days": 0,
        "timeline": false,
        "time_zone": "UTC",
        "max_segments": 300,
        "max_statement_size": 0,
        "lookback_days": 3,
        "late_events": false,
        "python_model": false,
        "health_tests": "none",
        "health_thresholds": {},
    }) %}
{% endmacro %}


{# The generic tests of the health table, each with its arguments' defaults. The table's own warnings begin at the same values. #}
{% macro health_test_defaults() %}
    {% do return({
        "sample_ratio": {"alpha": 0.001},
        "units_in_one_arm": {"max_fraction": 0},
        "few_rows_left_out": {"max_fraction": 0.05},
        "no_stale_units": {"max_units": 0},
        "arms_have_events": {"min_events": 1},
        "equal_loss": {"alpha": 0.001, "min_gap": 0.005},
        "equal_activity": {"alpha": 0.001, "min_gap": 0.02},
        "equal_participation": {"alpha": 0.001, "min_gap": 0.01},
        "steady_split": {"alpha": 0.001, "min_gap": 0.05},
        "no_bad_day": {"alpha": 0.001, "min_gap": 0.1},
        "no_pre_exposure_bias": {"alpha": 0.001},
        "no_placeholder_values": {"alpha": 0.001, "min_gap": 0.001},
        "no_open_windows": {"max_fraction": 0},
        "no_dominant_unit": {"max_fraction": 0},
        "no_dates_against_times": {"max_fraction": 0},
        "no_late_events": {"max_events": 0},
    }) %}
{% endmacro %}


{# What each setting may be, and how large a run may grow. #}
{% macro limits() %}
    {% do return({
        "ranges": {
            "digits": [1, 4],
            "buckets": [20, 1000],
            "replicates": [50, 2000],
            "seed": [0, 4294967295],
            "lookback_days": [0, 3650],
            "cuped_days": [0, 365],
            "max_segments": [2, 10000],
            "max_statement_size": [0, 100000000],
        },
        "choices": {
            "hash": ["md5", "native"],
            "variance": ["bootstrap", "linearized"],
            "unit_checks": [true, false],
            "method": ["conq", "paper"],
            "timeline": [true, false],
            "late_events": [true, false],
            "python_model": [true, false],
            "health_tests": ["none", "warn", "error"],
        },
        "alpha": [0.000001, 0.5],
        "quantiles": 1000,
        "thresholds": 10,
        "planned_days": [1, 365],
        "experiments": 5000,
        "variants": 50,
        "strata": 2000,
        "phases": 20,
        "slices": 100000,
    }) %}
{% endmacro %}
