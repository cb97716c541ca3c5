{# What a stratified CDF table is made of. `at_a_fixed_mix` does the work, for the experiment's events and for CUPED's. #}

{#
    The `contents` of a CDF table whose cells are at a fixed mix. Each sum of a statistic becomes a column before cells are
    mixed. A table that `shows_unstratified` results has a second copy of the whole population, without its strata.
#}
{% macro stratified_contents(unmixed, shows_unstratified) %}
    {% set constants = dict(unmixed.constants, is_stratified=conq.cast_as("case when whole_sketch.stratum <> '' then 1 end", "float")) %}
    {% set amounts = {"cell_weight": unmixed.size} %}
    {% set counts = {"cell_rows": "events"} %}
    {% set statistics = {} %}
    {% for name, statistic in unmixed.statistics.items() %}
        {% set own = {"is_sum": true} %}
        {% for part, columns in {"adds": amounts, "per": amounts, "guessed": counts, "unknown": counts}.items() if statistic[part] %}
            {% do columns.update({"cell_" ~ name ~ "_" ~ part: statistic[part]}) %}
            {% do own.update({part: "cell_" ~ name ~ "_" ~ part}) %}
        {% endfor %}
        {% do statistics.update({name: dict(statistic, **own)}) %}
    {% endfor %}
    {% do return(dict(
        unmixed, constants=constants, sums=conq.merged([amounts, counts, {"variance_step": none, "doubt_step": none}]),
        size="cell_weight", rows="cell_rows", statistics=statistics,
        unmixed=dict(unmixed, constants=constants, cells=dict(unmixed.cells, stratum="whole_sketch.stratum")),
        amounts=amounts, counts=counts, shows_unstratified=shows_unstratified,
    )) %}
{% endmacro %}


{# The SELECT of `sketch_cells` for those contents. `events` only says that a cell is of the experiment. #}
{% macro stratified_cells(sketch, contents) -%}
    {%- set keys = conq.arm_key() + conq.sketch_setting_columns() | list -%}
    {%- set kept = {"low": ["min", "low"], "high": ["max", "high"], "format_version": ["max", "format_version"]} -%}
    {%- for name, sql in contents.counts.items() %}{% do kept.update({name: ["sum", conq.cast_as(sql, "float")]}) %}{% endfor -%}
    {%- set cells = conq.sketch_cells(sketch, contents.unmixed) -%}
    {%- set names = keys + ["format_version", "stratum", "bucket", "bin", "events", "low", "high"] + contents.constants | list + contents.unmixed.sums | list -%}
    {%- set cells = conq.with_unstratified_copy(cells, names) if contents.shows_unstratified else cells -%}
select mixed.*, 1 as events
from (
{{ conq.at_a_fixed_mix(cells, keys, contents.constants | list, contents.amounts, kept) }}
) as mixed
{%- endmacro %}


{#
    The pre-exposure rows at a fixed mix of their own. Otherwise they would differ between arms whose mix differs, and CUPED
    would take that for chance. Where a unit without such events counts as a zero, those zeros are added first.
#}
{% macro stratified_covariates(covariates, sketch, contents) %}
    {% set arm = conq.arm_key() | join(", ") %}
    {% set cells %}
select {{ arm }}, stratum, bucket, bin, {{ conq.cast_as("tally", "float") }} as events
from {{ conq.from_item(covariates.sketch) }} as pre_sketch
where kind = 'pre_exposure' and tally > 0
        {%- if covariates.zero_filled %}
union all
select {{ arm }}, stratum, bucket, {{ conq.cast_as(0, "integer") }} as bin, sum(unit_count) as events
from (
    select {{ arm }}, stratum, bucket, {{ conq.cast_as("counted.events", "float") }} as unit_count
    from {{ conq.from_item(sketch) }} as counted where events > 0 and {{ covariates.zero_filled }}
    union all
    select {{ arm }}, stratum, bucket, -{{ conq.cast_as("tally", "float") }} as unit_count
    from {{ conq.from_item(covariates.sketch) }} as earlier where kind = 'pre_exposure' and {{ covariates.zero_filled }}
) as signed_counts
group by {{ arm }}, stratum, bucket
having sum(unit_count) > 0
        {%- endif %}
    {% endset %}
    {% set names = conq.arm_key() + ["stratum", "bucket", "bin", "events"] %}
    {% set cells = conq.with_unstratified_copy(cells, names) if contents.shows_unstratified else cells | trim %}
    {% set mixed = conq.at_a_fixed_mix(cells, conq.arm_key(), [], {"tally": "events"}, {}) %}
    {% do return(dict(
        covariates, zero_filled=none,
        sketch="select " ~ arm ~ ", bucket, bin, tally, " ~ conq.cast_as("'pre_exposure'", "text") ~ " as kind from (\n" ~ mixed ~ "\n) as mixed",
    )) %}
{% endmacro %}


{# Some columns of some cells, together with a copy of the stratified ones of the whole population that has no strata. #}
{% macro with_unstratified_copy(cells, names) -%}
    {%- set given = conq.columns_of("cells", names) -%}
    {%- for name, copied in {"dimension": conq.text_literal(conq.unstratified_dimension()), "stratum": "''", "is_stratified": "null"}.items() if name in names -%}
        {%- do given.update({name: "case when copies.is_copy = 0 then " ~ given[name] ~ " else " ~ copied ~ " end"}) -%}
    {%- endfor -%}
select {{ conq.named_columns(given) }}
from {{ conq.from_item(cells) }} as cells
{{ conq.cross_join_rows(["is_copy"], [[0], [1]], "copies") }}
where copies.is_copy = 0 or (cells.dimension = 'overall' and cells.stratum <> '')
{%- endmacro %}
