{# What the reader must know of how the job was set up, as rows without an amount. #}
{% macro caveats(job) -%}
    {%- set everyone = conq.all_label() -%}
    {%- set rows = [] -%}
    {%- if not job.exposures -%}
        {%- do rows.append([everyone, everyone, everyone, "no_exposures" if job.has_units else "no_unit_checks"]) -%}
    {%- endif -%}
    {%- for name in conq.with_unseen_units(job) %}{% do rows.append([everyone, name, everyone, "sampled_units"]) %}{% endfor -%}
    {%- for name in job.failed %}{% do rows.append([everyone, name, everyone, "failed_metric"]) %}{% endfor -%}
    {%- if conq.cuped_metrics(job) and not conq.has_exposure_times(job) -%}
        {%- do rows.append([everyone, everyone, everyone, "cuped_from_start"]) -%}
    {%- endif -%}
    {%- for scan in job.scans if job.exposures and not scan.timed -%}
        {%- for metric in scan.metrics -%}
            {%- do rows.append([everyone, metric.name, everyone, "untimed"]) -%}
        {%- endfor -%}
    {%- endfor -%}
    {%- for name in (conq.unused_metrics(job) if conq.is_selective(job) else []) %}{% do rows.append([everyone, name, everyone, "unused_metric"]) %}{% endfor -%}
    {%- for name in conq.stopped_names(job) %}{% do rows.append([name, everyone, everyone, "stopped_experiment"]) %}{% endfor -%}
    {%- for name in job.experiments.values() | selectattr("declines_timeline") | map(attribute="name") | unique(case_sensitive=true) -%}
        {%- do rows.append([everyone if name == "*" else name, everyone, everyone, "timeline_of_plan"]) -%}
    {%- endfor -%}
    {%- if not rows %}{% do return(none) %}{% endif -%}
    select {{ conq.finding_row({}) }}
    from ({{ conq.constant_rows(conq.health_key(), rows) }}
    ) as noted
{%- endmacro %}


{# SQL for why a row's experiment is stopped. #}
{% macro stopped_words(job) %}
    {% set words = {"*": ""} %}
    {% for name in conq.stopped_names(job) %}{% do words.update({name: job.stopped[name].fault.rstrip(".")}) %}{% endfor %}
    {% do return(conq.by_experiment(words, "experiment")) %}
{% endmacro %}


{# Experiments that the configuration names and the data lack: a misspelt name would leave their options unapplied. #}
{% macro unseen_experiments(job) %}
    {% set everyone = conq.text_literal(conq.all_label()) %}
    {% set names, respelt = {}, [] %}
    {% for spelling, experiment in job.experiments.items() if spelling != "*" and experiment.is_expected %}
        {% do names.update({experiment.name: true}) %}
        {% do respelt.append(
            "when experiment = " ~ conq.text_literal(spelling) ~ " then " ~ conq.text_literal(experiment.name)
        ) if spelling != experiment.name %}
    {% endfor %}
    {% set given_name = "case " ~ respelt | join(" ") ~ " else experiment end" if respelt else "experiment" %}
    {% do return(names and (job.experiments.values() | selectattr("is_expected") | list)[1:] and {
        "sources": [{
            "from": "(" ~ conq.constant_rows(["experiment"], names | batch(1)) ~ "\n    ) as configured",
            "metric": everyone, "variant": everyone, "measure": "'unseen_experiment'", "sums": {},
        }],
        "steps": [{}, {"is_seen": "max(is_shown) over (partition by " ~ given_name ~ ")"}],
        "findings": [{"when": "measure = 'unseen_experiment' and is_seen = 0"}],
    }) %}
{% endmacro %}


{# What the manifest says of the stored days, from rows of an experiment, a metric, a measure, its amount and its first day. #}
{% macro history_notes(notes) -%}
    select {{ conq.finding_row({"variant": conq.text_literal(conq.all_label()), "amount": "amount"}) }}
    from ({{ conq.constant_rows(["experiment", "metric", "measure", "amount", "from_day"], notes) }}
    ) as notes
{%- endmacro %}
