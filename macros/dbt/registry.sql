{# The registry that conq_experiments_from names, as `resolve_job` takes it. While dbt parses, this records the lineage. #}
{% macro project_registry(spec) %}
    {% set keys = ["model", "source", "where", "experiment"] + conq.experiment_keys() %}
    {% set table = conq.project_table(spec, keys, "conq_experiments_from", true, []) %}
    {% if not execute %}
        {% do return(none) %}
    {% endif %}
    {% do conq.check_keys(spec, keys, "conq_experiments_from") %}
    {% if not table.columns %}
        {% do conq.refuse("conq_experiments_from names " ~ table.label ~ ", which does not exist. Build it first.") if conq.is_running() or flags.WHICH == "run-operation" %}
        {% do return({"rows": {}}) %}
    {% endif %}
    {% set columns = conq.registry_columns(spec, table) %}
    {% set types = {} %}
    {% for key, sql in columns.items() %}{% do types.update({key: conq.type_in(table, sql)}) %}{% endfor %}
    {% set rows = {} %}
    {% set zone = conq.resolve_settings(var("conq_settings", none) or {}).time_zone %}
    {% for row in conq.fetch_rows(conq.registry_select(table, columns, types, spec.get("where"), zone)) %}
        {% set name = (row[0] or "")[1:] or "(null)" %}
        {% set own = conq.registry_row(name, columns | list, row, conq.yaml_value) %}
        {% set is_repeated = name in rows and (rows[name].spec != own.spec or rows[name].fault) %}
        {% set fault = own.fault or (is_repeated and "The experiment has several rows in " ~ table.label ~ ". Keep only one row.")
            or conq.accept_fault(conq.as_list(own.spec.get("accept"))) %}
        {% do rows.update({name: dict(own, fault=fault)}) %}
    {% endfor %}
    {% do return({"rows": rows}) %}
{% endmacro %}


{# What a text holds as YAML or JSON, or the text itself if it is neither. #}
{% macro yaml_value(text) %}
    {% do return(fromyaml(text, text)) %}
{% endmacro %}
