{% macro exposure_keys() %}
    {% do return(["model", "source", "unit", "variant", "experiment", "time", "by", "attributes", "where", "unit_type", "partition", "since"]) %}
{% endmacro %}


{# The checked descriptions of one table of exposures, or of a list of them. #}
{% macro resolve_all_exposures(specs, tables) %}
    {% if specs is mapping %}
        {% do return([conq.resolve_exposures(specs, tables, "the exposures", [])]) %}
    {% elif not specs %}
        {% do conq.refuse("The list of exposures is empty. Name a table in it, or remove it.") %}
    {% endif %}
    {% set resolved = [] %}
    {% for spec in specs %}
        {% set owner = "entry " ~ loop.index ~ " of the exposures" if specs[1:] else "the exposures" %}
        {% set own = conq.resolve_exposures(spec, tables[loop.index0], owner, ["unit_type", "experiment"] if specs[1:] else []) %}
        {% for earlier in resolved %}
            {% if (earlier.time is none) != (own.time is none) %}
                {% do conq.refuse("Only some entries of the exposures have a time column. Give a time column to every entry, or to none.") %}
            {% elif earlier.definition == own.definition %}
                {% do conq.refuse("Entry " ~ loop.index ~ " of the exposures reads the same ids as " ~ owner ~ ". Give each entry a "
                    ~ "different unit column or a different where filter.") %}
            {% elif earlier.unit_type == own.unit_type and earlier.dimensions | map(attribute="name") | sort != own.dimensions | map(attribute="name") | sort %}
                {% do conq.refuse("The exposures of the unit type '" ~ own.unit_type ~ "' share their metrics, so give them the same names in by and in attributes.") %}
            {% endif %}
        {% endfor %}
        {% do resolved.append(own) %}
    {% endfor %}
    {% do return(resolved) %}
{% endmacro %}


{% macro resolve_exposures(spec, table, owner, required) %}
    {% do conq.check_keys(spec, conq.exposure_keys(), owner, ["unit", "variant"] + required) %}
    {% set unit = conq.column_sql(table, spec.unit) %}
    {% set by = conq.dimension_names_in(spec.by) if spec.get("by") is not none else [] %}
    {% set attributes = conq.as_list(spec.get("attributes")) | map("string") | reject("in", by) | unique | list %}
    {% set dimensions = conq.exposure_dimension_list(table, conq.as_list(spec.get("by")) + attributes, unit) if by + attributes else [] %}
    {% set read = (dimensions + dimensions | map(attribute="parts") | sum(start=[])) | selectattr("sql") | map(attribute="name") | list %}
    {% do return(dict(
        conq.resolve_days(spec, table, owner),
        table=table,
        unit=unit,
        unit_type=conq.unit_type_of(spec),
        variant=conq.column_sql(table, spec.variant),
        experiment=conq.column_sql(table, spec.get("experiment")),
        where=conq.expression_sql(spec.get("where")),
        dimensions=dimensions,
        attributes=attributes,
        definition=conq.digest(
            [table.name, conq.canonical_sql(spec.get("where"))] + conq.canonical_columns(spec, ["unit", "variant", "experiment", "time"])
        ),
        uses=conq.table_uses(table, dict(spec, by=read))
    )) %}
{% endmacro %}


{# All of a job's tables of exposures. `job.exposures` is the first, and what it says of times and experiments holds for all. #}
{% macro exposure_tables(job) %}
    {% do return([job.exposures] + job.other_exposures | list if job.exposures else []) %}
{% endmacro %}


{# The dimensions of some tables of exposures, each name once. #}
{% macro exposure_dimensions(tables) %}
    {% set by_name = {} %}
    {% for dimension in tables | map(attribute="dimensions") | map("list") | sum(start=[]) %}{% do by_name.setdefault(dimension.name, dimension) %}{% endfor %}
    {% do return(by_name.values() | list) %}
{% endmacro %}
