{#
    The job that searches the raw events of one metric in one experiment, by the columns `by`, or else by those that the project
    breaks it down by. It comes with that `experiment` as the data spell it, and with whether the project's results have
    CUPED or a plan, which the search lacks. `settings` take the place of the project's.
#}
{% macro project_search(metric_name, experiment_name, by, settings) %}
    {% set project = conq.operation_job(true) %}
    {% set names = project.metrics | map(attribute="name") | list %}
    {% do conq.refuse("Say which metric to search with metric (--metric). "
        ~ "The choices are: " ~ names | join(", ") ~ ".") if metric_name is none and names[1:] %}
    {% set name = names[0] if metric_name is none else metric_name %}
    {% do conq.refuse_any(project.failed.get(name)) %}
    {% do conq.check_choice("The metric", name, names) %}
    {% set specs = {} %}
    {% for spec in conq.as_list(var("conq_metrics")) %}{% do specs.update({conq.metric_name(spec): spec}) %}{% endfor %}
    {% set spec = specs[name] %}
    {% do conq.check_searchable(spec) %}
    {% set scans = [] %}
    {% for scan in project.scans if name in scan.metrics | map(attribute="name") | list %}{% do scans.append(scan) %}{% endfor %}
    {% set place = conq.place_of_experiment(project, scans[0], project.metrics[names.index(name)].unit_type, experiment_name) %}
    {% set experiment = conq.experiment_named(project, place.experiment) %}
    {% if place.experiment in project.stopped %}
        {% do conq.refuse(project.stopped[place.experiment].fault) %}
    {% elif name not in conq.metrics_of(project, place.experiment) %}
        {% do conq.refuse("The experiment '" ~ place.experiment ~ "' does not have the metric '" ~ name ~ "'. Choose one of its metrics.") %}
    {% endif %}

    {% set exposures_spec = conq.as_list(var("conq_exposures"))[place.number] if project.exposures else none %}
    {% set exposures_table = conq.exposure_tables(project)[place.number].table if project.exposures else none %}
    {% set columns = conq.search_sources(by, spec, scans[0].table, exposures_spec, exposures_table) %}
    {% set job = conq.resolve_job(
        [dict(spec, by=columns.events, cuped_days=0, covariate=none)], [scans[0].table],
        dict(exposures_spec, by=columns.exposures, attributes=columns.attributes) if exposures_spec else none, exposures_table,
        {}, conq.merged([var("conq_settings", none) or {}, settings, {"timeline": false}])
    ) %}
    {% set job = conq.replaced(job, {"experiments": project.experiments}) %}
    {% set job = conq.typed_job(conq.reading_new_labels(job) if conq.has_renames(job) else job) %}
    {% do return({
        "job": conq.for_one_experiment(conq.replaced(job, {"scans": conq.numeric_scans(job.scans)}), place.experiment),
        "experiment": place.experiment,
        "has_cuped": project.metrics[names.index(name)].cuped_days > 0 or spec.get("covariate") is not none,
        "has_plan": experiment.planned_days is not none,
    }) %}
{% endmacro %}


{# An `experiment` as the data spell it, and the `number` of the table of exposures that has it. #}
{% macro place_of_experiment(job, scan, unit_type, given) %}
    {% set seen = {} %}
    {% for input in conq.exposure_tables(job) or [scan] %}
        {% set number = loop.index0 %}
        {% if not job.exposures or input.unit_type == unit_type %}
            {% set select = "select distinct " ~ conq.experiment_label(input.experiment) ~ " as experiment from " ~ conq.input_item(input.table)
                ~ " where " ~ conq.days_to_read(input) ~ (" and " ~ input.where if job.exposures and input.where else "") %}
            {% for row in (conq.fetch_rows(select) if input.experiment else [["default"]]) if row[0] != conq.all_label() %}
                {% do seen.setdefault(row[0], number) %}
            {% endfor %}
        {% endif %}
    {% endfor %}
    {% set names = seen | list | sort %}
    {% if not names %}
        {% do conq.refuse("The project's tables have no experiment with this metric. Run dbt build first, with the same target.") %}
    {% elif given is none and names[1:] %}
        {% do conq.refuse("Say which experiment to search with experiment (--experiment). "
            ~ "The choices are: " ~ names[:20] | join(", ") ~ (" and others." if names[20:] else ".")) %}
    {% endif %}
    {% set name = names[0] if given is none else conq.matching_label(conq.given_label(given), names) %}
    {% do conq.check_choice("The experiment", name, names) %}
    {% do return({"experiment": name, "number": seen[name]}) %}
{% endmacro %}


{# The columns to search, as the `by` of the `events` and of the `exposures`, with the `attributes` that crossings and strata need. #}
{% macro search_sources(by, spec, table, exposures_spec, exposures_table) %}
    {% set of_exposures = conq.dimension_names_in((exposures_spec or {}).get("by")) %}
    {% set kept = of_exposures + conq.as_list((exposures_spec or {}).get("attributes")) %}
    {% set entries = conq.by_entries(by or conq.as_list(spec.get("by")) + conq.as_list((exposures_spec or {}).get("by"))) %}
    {% do conq.check_search_width(entries | length) %}
    {% set sources = {"events": [], "exposures": [], "attributes": conq.as_list(spec.get("stratify_by")) | select("in", kept) | list} %}
    {% for name, entry in entries.items() %}
        {% set parts, theirs = conq.crossed_names(table, entry, exposures_table), [] %}
        {% for part in parts if exposures_spec %}
            {% do theirs.append(part) if part in kept or (conq.find_column(exposures_table, part) and not conq.find_column(table, part)) %}
        {% endfor %}
        {% set is_theirs = name in kept or theirs == parts %}
        {% do sources["exposures" if is_theirs else "events"].append(entry) %}
        {% do sources.attributes.extend(theirs) if not is_theirs %}
    {% endfor %}
    {% do return(sources) %}
{% endmacro %}
