{# What `conq_run` asks of this one run, checked. #}
{% macro project_run(job) %}
    {% set given = var("conq_run", none) or {} %}
    {% do conq.check_keys(given, ["experiments", "metrics", "rebuild", "as_of"], "conq_run") %}
    {% set run = {
        "experiments": [],
        "metrics": conq.as_list(given.get("metrics")) | map("string") | list,
        "rebuild": given.get("rebuild", false),
        "last_day": conq.day_number(given.get("as_of"), "as_of in conq_run"),
    } %}
    {% for name in conq.as_list(given.get("experiments")) | unique(true) %}
        {% do run.experiments.append(conq.given_label(name)) %}
    {% endfor %}
    {% do conq.check_choice("rebuild in conq_run", run.rebuild, [true, false]) %}
    {% for name in run.metrics %}
        {% do conq.check_choice("A metric in conq_run", name, job.metrics | map(attribute="name") | list) %}
    {% endfor %}
    {% for scan in job.scans if run.last_day is not none and not scan.daily %}
        {% do conq.refuse(
            "as_of needs counts by day, and metric '" ~ scan.metrics[0].name ~ "' has none. Give it a time column"
            ~ (", and the exposures one too." if job.exposures else ".")
        ) %}
    {% endfor %}
    {% do return(run) %}
{% endmacro %}
