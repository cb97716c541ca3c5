{#
    Samples refuse wrong keys before they cost a read or a day. BigQuery bills a sample as a full read, so each commit
    keeps a word for every input whose keys have passed, in `sampled`.
#}

{% macro is_sampled(word, stored, run) %}
    {% do return(word in stored.sampled.split() and not (run.rebuild or run.full_refresh)) %}
{% endmacro %}


{# Samples the scans of a plan that are new, changed or seem to hide rows, and gives the `words` to keep and any metrics' `faults`. #}
{% macro sample_scans(plan, run) %}
    {% set words, faults = [], {} %}
    {% for scan in plan.job.scans %}
        {% set parts = [scan.key, scan.time_kind, scan.partition_kind] + scan.metrics | map(attribute="definition") | list %}
        {% set word = conq.digest(parts + scan.dimensions | map(attribute="name") | list)[:6] %}
        {% set windows = plan.windows.values() | selectattr("scan.key", "eq", scan.key) | list %}
        {% set is_sampled = conq.is_sampled(word, plan.stored, run) %}
        {% if windows and (not is_sampled or windows | selectattr("source.may_hide_rows") | list) %}
            {% do conq.check_days(conq.replaced(scan, {"since": none})) %}
        {% endif %}
        {% do faults.update(conq.sampled_label_faults(conq.replaced(scan, {"first_day": windows[0].scan.first_day}))) if windows and not is_sampled %}
        {% do words.append(word) if is_sampled or windows | selectattr("source.has") | list %}
    {% endfor %}
    {% do return({"words": words, "faults": faults}) %}
{% endmacro %}


{% macro sample_and_count_exposures(job, first_day) %}
    {% for exposures in conq.exposure_tables(job) %}
        {% do conq.check_days(exposures) %}
        {% do conq.refuse_any(conq.sampled_label_faults(exposures).get("")) %}
    {% endfor %}
    {% set by_table = conq.count_exposures(job, first_day) %}
    {% for exposures in conq.exposure_tables(job) %}
        {% do conq.check_days(conq.replaced(exposures, {"since": none}))
            if exposures.since and not by_table[loop.index0] %}
    {% endfor %}
    {% do return(by_table) %}
{% endmacro %}


{# Finds an id that is given as a label before the costly read; see `label_faults`. `input` is a scan or the exposures. #}
{% macro sampled_label_faults(input) %}
    {% set sample = conq.label_sample(input) %}
    {% do return(conq.label_faults(input, conq.fetch_rows(sample)[0] | map("int") | list) if sample else {}) %}
{% endmacro %}


{# Refuse a time or a partition by which rows would be missed. #}
{% macro check_days(input) %}
    {% set sample = conq.day_sample(input) %}
    {% do conq.check_day_sample(input, conq.fetch_rows(sample)) if sample %}
{% endmacro %}
