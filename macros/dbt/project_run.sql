{# What `conq_run` and the flags ask of this one run, checked. #}
{% macro project_run(job, full_refresh=none) %}
    {% set given = var("conq_run", none) or {} %}
    {% set switches = ["rebuild", "keep_sealed", "allow_loss", "prune"] %}
    {% do conq.check_keys(given, ["experiments", "metrics", "as_of"] + switches, "conq_run") %}
    {% set run = {
        "experiments": [],
        "metrics": conq.as_list(given.get("metrics")) | map("string") | list,
        "last_day": conq.day_number(given.get("as_of"), "as_of in conq_run"),
        "full_refresh": should_full_refresh() if full_refresh is none else full_refresh,
    } %}
    {% for name in conq.as_list(given.get("experiments")) | unique(case_sensitive=true) %}
        {% do run.experiments.append(conq.given_label(name)) %}
    {% endfor %}
    {% for name in switches %}
        {% do conq.check_choice(name ~ " in conq_run", given.get(name, false), [true, false]) %}
        {% do run.update({name: given.get(name, false)}) %}
    {% endfor %}
    {% if run.keep_sealed and run.allow_loss %}
        {% do conq.refuse("conq_run has both keep_sealed, which keeps the sealed days (stored days whose raw events have expired), and "
            ~ "allow_loss, which deletes them. Choose one.") %}
    {% endif %}
    {% for scan in job.scans if run.last_day is not none and not scan.timed %}
        {% do conq.refuse(
            "as_of needs counts by day, and metric '" ~ scan.metrics[0].name ~ "' has no time. Give the metric a time column"
            ~ (", and the exposures one too." if job.exposures else ".")
        ) %}
    {% endfor %}
    {% do return(run) %}
{% endmacro %}


{# The same, with the experiments named as the stored days spell them. #}
{% macro with_stored_labels(run, stored) %}
    {% set known = stored.date_ranges.values() | map("list") | sum(start=[]) if run.experiments else [] %}
    {% set names = [] %}
    {% for name in run.experiments %}{% do names.append(conq.matching_label(name, known)) %}{% endfor %}
    {% do return(dict(run, experiments=names)) %}
{% endmacro %}
