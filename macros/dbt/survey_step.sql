{# As `run_python_step`, for `conq init`. It needs none of conq's vars or models. #}
{% macro run_survey_step() %}
    {% do invocation_args_dict["conq_survey_step"][0](
        adapter=adapter, macros=conq, graph=graph, project_name=project_name, database_file=target.get("path")
    ) %}
{% endmacro %}


{# The input table that a `model` or `source` key names. It has no columns if it is not built. #}
{% macro surveyed_table(spec, flag) %}
    {% set table = conq.project_table(spec, ["model", "source"], flag, true, []) %}
    {% set types = dict(table.types or {}) %}
    {# Not every table has these. #}
    {% for name in conq.pseudocolumns() if table.types %}{% do types.pop(name) %}{% endfor %}
    {% do return(conq.input_table(table.relation, table.label, types | list, table.name, types)) %}
{% endmacro %}


{# The same for a table whose columns only a query shows, such as a file or a wildcard. #}
{% macro described_by_query(table) %}
    {% set select = "select * from " ~ conq.input_item(table) ~ " where 1 = 0 limit 0" %}
    {% set types = {} %}
    {% for column in (adapter.get_column_schema_from_query(select) if conq.engine_facts().describes_queries else []) %}
        {% do types.update({column.name: column.data_type if column.dtype in ["RECORD", "STRUCT"] else column.dtype}) %}
    {% endfor %}
    {% do return(conq.input_table(table.relation, table.label, types | list, table.name, types)) %}
{% endmacro %}
