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
        "lookback_days": 3,
        "late_events": false,
        "python_model": false,
        "health_tests": "none",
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
        },
        "choices": {
            "hash": ["md5", "native"],
            "variance": ["bootstrap", "linearized"],
            "unit_checks": [true, false],
            "method": ["conq", "paper"],
            "late_events": [true, false],
            "python_model": [true, false],
            "health_tests": ["none", "warn", "error"],
        },
        "alpha": [0.000001, 0.5],
        "quantiles": 1000,
        "experiments": 5000,
        "variants": 50,
        "segments": 300,
        "slices": 100000,
    }) %}
{% endmacro %}
