{#
    The job that the project's vars describe. Unless the model `reads` the events and the exposures, they are neither
    looked at nor made its parents. While dbt parses, this records the lineage and gives none.
#}
{% macro project_job(reads=false) %}
    {% set metrics = conq.as_list(var("conq_metrics", none)) %}
    {% set exposures = var("conq_exposures", none) if metrics else none %}
    {% set tables = [] %}
    {% for spec in metrics %}
        {% do tables.append(conq.project_table(spec, conq.metric_keys(), "metric " ~ loop.index, reads, tables)) %}
    {% endfor %}
    {% set exposures_tables = [] %}
    {% for spec in conq.as_list(exposures) %}
        {% do exposures_tables.append(conq.project_table(spec, conq.exposure_keys(), "conq_exposures", reads, tables + exposures_tables)) %}
    {% endfor %}
    {% set registry_spec = var("conq_experiments_from", none) %}
    {% set registry = conq.project_registry(registry_spec) if metrics and registry_spec is not none else none %}
    {% if not execute %}
        {% do return(none) %}
    {% endif %}
    {% do conq.check_var_names() %}
    {% set faults = conq.missing_column_faults(metrics, tables, conq.as_list(exposures), exposures_tables) if reads and metrics[1:] else {} %}
    {% set usable = [] %}
    {% for table in tables %}
        {% do usable.append(conq.input_table(none, table.label, name=table.name) if faults and conq.metric_name(metrics[loop.index0]) in faults else table) %}
    {% endfor %}
    {% set job = conq.resolve_job(
        metrics, usable, none if exposures is none else conq.as_list(exposures), exposures_tables,
        var("conq_experiments", none) or {}, var("conq_settings", none) or {}, stored=true, registry=registry
    ) %}
    {% do return(conq.without_failed_metrics(job, faults) if faults else job) %}
{% endmacro %}


{# The job for `dbt run-operation`, which can be called on a project that has none. #}
{% macro operation_job(reads) %}
    {% do conq.check_is_configured() %}
    {% do return(conq.project_job(reads)) %}
{% endmacro %}


{% macro check_is_configured() %}
    {% if not conq.needs_stage() %}
        {% do conq.refuse("The project has no metrics. Set the var conq_metrics, and run dbt.") %}
    {% endif %}
{% endmacro %}


{# Refuse the likely slips in the vars' own names. dbt gives no way to list the vars that are set. #}
{% macro check_var_names() %}
    {% set homes = {"conq_as_of": "as_of in conq_run", "conq_experiment_from": "conq_experiments_from"} %}
    {% for name in ["conq_metrics", "conq_exposures", "conq_experiments", "conq_settings"] %}
        {% do homes.update({name[:-1]: name}) %}
    {% endfor %}
    {% for name in conq.defaults() %}
        {% do homes.update({"conq_" ~ name: name ~ " in conq_settings"}) %}
    {% endfor %}
    {% for slip, home in homes.items() if var(slip, none) is not none %}
        {% do conq.refuse("There is no var '" ~ slip ~ "'. Did you mean " ~ home ~ "?") %}
    {% endfor %}
{% endmacro %}


{# The input table that a `model` or `source` key names. One among `known` is not looked at again. #}
{% macro project_table(spec, keys, owner, is_read, known) %}
    {% set model = conq.as_list(spec.get("model")) if spec is mapping else [] %}
    {% set source_name = conq.as_list(spec.get("source")) if spec is mapping else [] %}
    {% set names = model + source_name %}
    {% if [model | length, source_name | length] not in [[1, 0], [2, 0], [0, 2]] or names | reject("string") | list %}
        {% if execute %}
            {% do conq.check_keys(spec, keys, owner) %}
            {% do conq.refuse("Give " ~ owner ~ " either model: NAME, or source: [SOURCE, TABLE].") %}
        {% endif %}
        {% do return({}) %}
    {% endif %}
    {% set label = ("source " if source_name else "") ~ names | join(".") %}
    {% for table in known if table.get("label") == label %}
        {% do return(table) %}
    {% endfor %}
    {% set name = label if source_name else model[1] if model[1:] and model[0] == project_name else label %}
    {% if not is_read %}
        {% do return(conq.input_table(none, label, name=name)) %}
    {% endif %}
    {# With the project named, dbt does not take a ref from a package for a mistake. #}
    {% set relation = source(*source_name) if source_name else ref(*([project_name] + model)[-2:]) %}
    {% if execute and relation.is_cte %}
        {% do conq.refuse("The model " ~ label ~ " in " ~ owner ~ " is ephemeral, and conq must be able to query it by itself. Make it a view.") %}
    {% endif %}
    {% do return(conq.described_table(relation, label, name)) %}
{% endmacro %}


{# The config that makes a change to conq's vars a change to a model, for `state:modified`. #}
{% macro vars_meta() %}
    {% set given = [] %}
    {% for name in ["metrics", "metric", "exposures", "experiments", "experiments_from", "settings"] %}{% do given.append(var("conq_" ~ name, none)) %}{% endfor %}
    {% do return({"conq_vars": conq.fingerprint(given)}) %}
{% endmacro %}
