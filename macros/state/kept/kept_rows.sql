{#
    A kept table has the rows of each digest under a `basis`: the digest, and then a mark of the run that wrote them. Each row also
    has the number of `basis_rows`, by which it shows if some were lost or doubled.
#}
{% macro kept_columns(columns) %}
    {% do return(dict(columns, basis="text", basis_rows="integer")) %}
{% endmacro %}


{% macro kept_bases_select(relation) -%}
select coalesce(basis, '') as kept_basis, count(*) as row_count, coalesce(max(basis_rows), 0) as written_rows
from {{ relation }} as kept_rows
group by basis
{%- endmacro %}


{# From the rows of that SELECT: the `bases` that hold some of the wanted digests whole, and the `stale` ones. #}
{% macro sorted_bases(rows, digests) %}
    {% set wanted = {} %}
    {% for digest in digests %}{% do wanted.update({digest: true}) %}{% endfor %}
    {% set found = {"bases": {}, "stale": []} %}
    {% for basis, row_count, written_rows in rows | sort(attribute="0") %}
        {% set digest = basis[:16] %}
        {% if digest in wanted and digest not in found.bases and row_count | int == written_rows | int %}
            {% do found.bases.update({digest: basis}) %}
        {% else %}
            {% do found.stale.append(basis) %}
        {% endif %}
    {% endfor %}
    {% do return(found) %}
{% endmacro %}


{# Filters that together find the stale rows. Each is well within the million characters of a statement on BigQuery or Trino. #}
{% macro stale_filters(kept) %}
    {% set filters = [] %}
    {% for bases in kept.stale | batch(10000) %}
        {% do filters.append("coalesce(basis, '') in " ~ conq.text_list(bases)) %}
    {% endfor %}
    {% do return(filters) %}
{% endmacro %}


{# The rows of a SELECT as a kept table holds them. `digest` is SQL over `fresh`, and is NULL for a row that is not wanted. #}
{% macro rows_to_keep(select, columns, digest, mark) -%}
select {% for name in columns if name != "basis_rows" %}{{ name }}, {% endfor %}count(*) over (partition by basis) as basis_rows
from (
    select {% for name in columns if not name.startswith("basis") %}fresh.{{ name }} as {{ name }}, {% endfor %}{{ digest }} || '{{ mark }}' as basis
    from (
{{ select }}
    ) as fresh
) as marked_rows
where basis is not null
{%- endmacro %}


{# SQL for a row's digest, from the digests by experiment. #}
{% macro digest_by_experiment(digests, experiment="fresh.experiment") -%}
    case {{ experiment }}{% for name, digest in digests.items() %} when {{ conq.text_literal(name) }} then '{{ digest }}'{% endfor %} end
{%- endmacro %}


{# The same from the digests by experiment and day. `date` is SQL for the row's date, as text. #}
{% macro digest_by_day(digests, date) -%}
    {%- set labels = {} -%}
    {%- for day in digests.values() | map("list") | sum(start=[]) | unique %}{% do labels.update({day: conq.day_text(day)}) %}{% endfor -%}
    case fresh.experiment
    {%- for name, by_day in digests.items() %}
        when {{ conq.text_literal(name) }} then case {{ date }}
        {%- for day, digest in by_day.items() %} when '{{ labels[day] }}' then '{{ digest }}'{% endfor %} end
    {%- endfor %}
    end
{%- endmacro %}


{# A SELECT of the rows that a kept table has for some digests. #}
{% macro kept_select(kept, digests) -%}
select {{ kept.columns | reject("in", ["basis", "basis_rows"]) | join(", ") }}
from {{ kept.relation }} as kept_rows
where basis in (''{% for digest in digests if digest in kept.bases %}, '{{ kept.bases[digest] }}'{% endfor %})
{%- endmacro %}


{# Of some digests by name or by day, those for which a kept table has no rows. #}
{% macro missing_digests(kept, digests) %}
    {% do return(dict(digests.items() | rejectattr("1", "in", kept.bases) | list)) %}
{% endmacro %}


{# The same for digests by experiment and day. An experiment that lacks no day is left out. #}
{% macro missing_day_digests(kept, digests) %}
    {% set missing = {} %}
    {% for name, by_day in digests.items() %}
        {% for day, digest in by_day.items() if digest not in kept.bases %}{% do missing.setdefault(name, {}).update({day: digest}) %}{% endfor %}
    {% endfor %}
    {% do return(missing) %}
{% endmacro %}


{# Digests by experiment and day as one list. #}
{% macro all_day_digests(digests) %}
    {% set found = [] %}
    {% for by_day in digests.values() %}{% do found.extend(by_day.values()) %}{% endfor %}
    {% do return(found) %}
{% endmacro %}


{# The days of those digests, by experiment. #}
{% macro days_of(digests) %}
    {% set days = {} %}
    {% for name, by_day in digests.items() %}{% do days.update({name: by_day | sort}) %}{% endfor %}
    {% do return(days) %}
{% endmacro %}


{# For dbt's log, such as "1 experiment computed, 30 experiments kept". #}
{% macro kept_words(computed, wanted, noun) -%}
    {{ computed }} {{ noun }}{{ "s" if computed != 1 }} computed, {{ wanted - computed }} {{ noun }}{{ "s" if wanted - computed != 1 }} kept from earlier runs
{%- endmacro %}
