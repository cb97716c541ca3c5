{# The checked description of an exposures table. #}
{% macro resolve_exposures(spec, table) %}
    {% do conq.check_keys(
        spec, ["model", "source", "unit", "variant", "experiment", "time", "by", "where"], "the exposures", ["unit", "variant"]
    ) %}
    {% set unit = conq.column_sql(table, spec.unit) %}
    {% do return({
        "table": table,
        "unit": unit,
        "variant": conq.column_sql(table, spec.variant),
        "experiment": conq.column_sql(table, spec.get("experiment")),
        "time": conq.column_sql(table, spec.get("time")),
        "where": conq.expression_sql(spec.get("where")),
        "dimensions": conq.dimension_list(table, spec.get("by"), unit),
        "definition": conq.digest(
            [table.name, conq.canonical_sql(spec.get("where"))] + conq.canonical_columns(spec, ["unit", "variant", "experiment", "time"])
        ),
        "uses": conq.table_uses(table, spec),
    }) %}
{% endmacro %}
