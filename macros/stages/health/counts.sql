{#
    All that the health checks need of the large tables: by name, the columns of each small part. The first is always the experiment.
    The checks read the parts many times, so `packed_health_counts` lets them be kept as one table first.
#}
{% macro health_count_columns(job, staged) %}
    {% set arm = ["experiment", "metric", "variant"] %}
    {% set parts = {
        "daily_tallies": {"text": arm + ["measure"], "integer": ["row_count"], "date": ["event_day"]},
        "event_buckets": {"text": arm, "integer": ["bucket"] + conq.event_bucket_columns(job)},
        "daily_events": job.checks_days and job.scans | selectattr("time") | list and {
            "text": arm, "integer": ["event_count", "buckets", "dispersion"], "date": ["event_day"],
        },
        "unit_cells": job.has_units and {
            "text": ["experiment", "assigned_by", "variant"],
            "integer": ["arms", "bucket", "closing_day", "unit_count", "kept_count"],
            "date": ["exposed_on"],
        },
        "active_counts": job.settings.unit_checks and {"text": ["experiment", "metric", "arm"], "integer": ["unit_count"]},
        "pre_exposure_counts": conq.adjusted_metrics(job) and {"text": arm, "integer": ["bucket", "pre_events"] + conq.anchor_columns()},
        "mix_counts": conq.has_mixes(job) and {
            "text": arm + ["label"], "integer": ["mix_kind", "buckets", "strata", "event_count", "share", "share_se"],
        },
        "metric_last_whole_days": staged.last_whole_days and {"text": ["experiment", "metric"], "integer": ["last_day"]},
        "exposure_tallies": job.exposures and {"text": ["experiment", "reason"], "integer": ["row_count"]},
        "exposures_within_days": job.fixed_times and conq.has_exposure_times(job) and {
            "text": ["experiment", "metric"], "integer": ["unit_count", "within_count"],
        },
        "changed_units": conq.has_enrollment(job) and staged.history.progress and {
            "text": ["experiment", "metric"], "date": ["event_day"],
            "integer": ["gained", "lost", "altered"] + (["moved"] if conq.enrolls_moves(job) else []),
        },
    } %}
    {% set phase_columns = {
        "event_buckets": "phases", "daily_events": "phases", "pre_exposure_counts": "phases",
        "unit_cells": "entry_phase", "active_counts": "entry_phase",
    } %}
    {% for part, name in phase_columns.items() if job.has_phases and parts[part] %}
        {% do parts[part].update({"text": parts[part]["text"] + [name]}) %}
    {% endfor %}
    {% for part, floats in (conq.weighted_count_columns(job) if conq.having(job.metrics, "weight") else {}).items() if parts[part] %}
        {% do parts[part].update({"integer": parts[part]["integer"] | reject("in", floats) | list, "float": floats}) %}
    {% endfor %}
    {% do return(dict(parts.items() | selectattr("1") | list)) %}
{% endmacro %}


{# By part, the columns that are floats in a job with weights. Some are there only in such a job. #}
{% macro weighted_count_columns(job) %}
    {% do return({
        "daily_tallies": ["tally_weight", "tally_squares"],
        "event_buckets": conq.event_bucket_columns(job),
        "daily_events": ["event_count", "dispersion", "usual_weight"],
        "pre_exposure_counts": ["pre_events"] + conq.anchor_columns(),
    }) %}
{% endmacro %}


{# The SELECT of one of those parts, from the large tables. #}
{% macro health_count_select(job, staged, last_day, part) %}
    {% do return({
        "daily_tallies": conq.daily_tallies,
        "event_buckets": conq.event_buckets,
        "daily_events": conq.daily_events,
        "unit_cells": conq.unit_cells,
        "active_counts": conq.active_counts,
        "pre_exposure_counts": conq.pre_exposure_counts,
        "mix_counts": conq.mix_counts,
        "metric_last_whole_days": conq.metric_last_whole_days,
        "exposure_tallies": conq.exposure_tallies,
        "exposures_within_days": conq.exposures_within_days,
        "changed_units": conq.changed_units,
    }[part](job, staged, last_day)) %}
{% endmacro %}


{# The columns of the table of those counts. Each part puts its own into the first of their type. #}
{% macro packed_columns(job) %}
    {% set columns = {"part": "text"} %}
    {% set floats = conq.event_bucket_columns(job) | length if conq.having(job.metrics, "weight") else 0 %}
    {% for type, count in {"text": 4, "integer": 13 if job.most_moves else 12, "date": 1, "float": floats}.items() %}
        {% for place in range(count) %}{% do columns.update({type ~ "_" ~ loop.index: type}) %}{% endfor %}
    {% endfor %}
    {% do return(columns) %}
{% endmacro %}


{# By the name of a part's column, that of the packed column which holds it. #}
{% macro packed_names(columns) %}
    {% set names = {} %}
    {% for type, own in columns.items() %}
        {% for name in own %}{% do names.update({name: type ~ "_" ~ loop.index}) %}{% endfor %}
    {% endfor %}
    {% do return(names) %}
{% endmacro %}


{# All of the parts as one table, or only the named `parts`. #}
{% macro packed_health_counts(job, staged, last_day=none, parts=none) -%}
    {%- set selects = [] -%}
    {%- for part, columns in conq.health_count_columns(job, staged).items() if parts is none or part in parts -%}
        {%- do selects.append(conq.packed_part(job, part, columns, conq.health_count_select(job, staged, last_day, part))) -%}
    {%- endfor -%}
    {{ conq.union_all(selects) }}
{%- endmacro %}


{% macro packed_part(job, part, columns, select) -%}
    {%- set given = {"part": "'" ~ part ~ "'"} -%}
    {%- for name, packed in conq.packed_names(columns).items() %}{% do given.update({packed: "counted." ~ name}) %}{% endfor -%}
select {{ conq.select_list(conq.packed_columns(job), given) }}
from {{ conq.from_item(select) }} as counted
{%- endmacro %}


{% macro unpacked_part(part, columns, table) -%}
select {% for name, packed in conq.packed_names(columns).items() %}{{ packed }} as {{ name }}{{ ", " if not loop.last }}{% endfor %}
from {{ conq.from_item(table) }} as packed_counts
where part = '{{ part }}'
{%- endmacro %}
