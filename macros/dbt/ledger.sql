{#
    A stored table keeps its own state in rows of kind 'ledger': per metric and experiment, the definition that its
    rows were made under and the last day loaded. They are written with the data, so the two cannot drift apart.
    The experiment "(all)" stands for every experiment without a row of its own.
#}
{% macro read_ledger(table) %}
    {% set ledger = {} %}
    {% set query %}
        select metric, experiment, definition, tally, format_version from {{ table }} where {{ conq.is_ledger_row() }}
    {% endset %}
    {% for metric, experiment, definition, last_day, version in run_query(query).rows %}
        {% if version > conq.format_version() %}
            {% do conq.refuse(table ~ " was written by a newer conq, in format " ~ version ~ ". Upgrade the package.") %}
        {% endif %}
        {% do ledger.setdefault(metric, {}).update({
            experiment: {"definition": definition, "last_day": none if last_day is none else last_day | int}
        }) %}
    {% endfor %}
    {% do return(ledger) %}
{% endmacro %}


{# Refuse a stored sketch that was made with other settings. #}
{% macro check_stored_settings(job, sketch) %}
    {% set stamp = conq.format_stamp(job.settings) %}
    {% set names = {"digits": "digits", "buckets": "buckets", "salt": "seed", "hash_method": "hash"} %}
    {% set query %}
        select distinct {% for column in names %}{{ column }}, {{ stamp[column] }} as new_{{ column }}{{ ", " if not loop.last }}{% endfor %}
        from {{ sketch }}
        where {{ conq.is_ledger_row() }}
    {% endset %}
    {% for row in run_query(query).rows %}
        {% for stored, wanted in row | batch(2) %}
            {% if stored != wanted %}
                {% do conq.refuse(
                    "The stored sketch was made with " ~ (names.values() | list)[loop.index0] ~ " " ~ stored ~ ", and this run has "
                    ~ wanted ~ ". The two cannot be merged, and nothing was changed. Restore the setting, or rebuild with --full-refresh."
                ) %}
            {% endif %}
        {% endfor %}
    {% endfor %}
{% endmacro %}


{# Refuse to give results from rows whose metric or experiment has been redefined since. #}
{% macro check_stored_definitions(job, table) %}
    {% set ledger = conq.read_ledger(table) %}
    {% for metric in job.metrics %}
        {% set shared_part = conq.metric_definition(job, metric) %}
        {% for name, entry in ledger.get(metric.name, {}).items()
            if entry.definition != shared_part ~ conq.experiment_definition(job, name) %}
            {% do conq.refuse(
                table ~ " holds metric '" ~ metric.name ~ "' of experiment '" ~ name ~ "' under an earlier definition. "
                ~ "Run all of conq's models once, with no metrics or experiments chosen in conq_run."
            ) %}
        {% endfor %}
    {% endfor %}
{% endmacro %}
