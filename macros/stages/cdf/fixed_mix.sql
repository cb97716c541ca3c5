{#
    A stratified CDF is an ordinary one of other cells. Each real cell is multiplied by its stratum's factor. Then each bucket
    gives back what its strata usually hold in a bin, and gets what the arm as a whole does. Those corrections add up to zero
    in every bin, so they change no estimate. They take the noise of the mix out of the differences between buckets, and
    so out of the bootstrap, the linearized variance, the statistics and CUPED alike. docs/method.md has the formulas.
#}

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
        unmixed, constants=constants, sums=dict(amounts, **counts), size="cell_weight", rows="cell_rows", statistics=statistics,
        unmixed=dict(unmixed, constants=constants, cells=dict(unmixed.cells, stratum="whole_sketch.stratum")),
        amounts=amounts, counts=counts, shows_unstratified=shows_unstratified,
    )) %}
{% endmacro %}


{# The SELECT of `sketch_cells` for those contents. `events` only says that a cell is of the experiment. #}
{% macro stratified_cells(sketch, contents) -%}
    {%- set keys = conq.arm_key() + conq.sketch_setting_columns() | list -%}
    {%- set kept = {"low": ["min", "low"], "high": ["max", "high"]} -%}
    {%- for name, sql in contents.counts.items() %}{% do kept.update({name: ["sum", sql]}) %}{% endfor -%}
    {%- set cells = conq.sketch_cells(sketch, contents.unmixed) -%}
    {%- set names = keys + ["format_version", "stratum", "bucket", "bin", "events", "low", "high"] + contents.constants | list + contents.unmixed.sums | list -%}
    {%- set cells = conq.with_unstratified_copy(cells, names) if contents.shows_unstratified else cells -%}
select
    {{ (keys + ["format_version", "bucket", "bin"] + contents.constants | list + contents.amounts | list) | join(", ") }},
    {%- for name in contents.counts %}
    coalesce(mixed.{{ name }}, 0) as {{ name }},
    {%- endfor %}
    low, high, 1 as events
from (
{{ conq.at_a_fixed_mix(cells, keys, contents.amounts, kept, ["format_version"] + contents.constants | list) }}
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
    {% set mixed = conq.at_a_fixed_mix(cells, conq.arm_key(), {"tally": "events"}, {}, []) %}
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


{#
    Some `cells` at a fixed mix, with a row for each arm, bucket and bin.
      keys       the columns that name an arm
      amounts    by name, SQL for what is weighted and corrected. The first is the cell's size
      kept       by name, a merge and SQL for what only the real cells have
      constants  the columns that all cells of an arm share
#}
{% macro at_a_fixed_mix(cells, keys, amounts, kept, constants) -%}
    {%- set arm = keys | join(", ") -%}
    {%- set labels = keys + constants -%}
with unmixed_cells as (
{{ cells }}
),

stratum_buckets as (
{{ conq.stratum_loadings(conq.stratum_weights("unmixed_cells", amounts.values() | first, keys), keys) }}
),

{# Part 0 is the real cells. Part 1 has each stratum's sums by bin, and part 2 has those of the strata together. -#}
cell_parts as (
    select
        arm_number, own_bucket, stratum_number, bin
        {%- for name in amounts %},
        sum(amount_{{ loop.index }} * part_factor) as {{ name }}
        {%- endfor %}
        {%- for name, (merge, sql) in kept.items() %},
        {{ merge }}(case when part = 0 then kept_{{ loop.index }} end) as {{ name }}
        {%- endfor %}
        {%- for name in labels %},
        max(case when part = 0 then copied_cells.{{ name }} end) as {{ name }}
        {%- endfor %}
    from (
        select
            strata.arm_number as arm_number, cells.bin as bin, parts.part as part,
            case when parts.part = 0 then cells.bucket else -1 end as own_bucket,
            case parts.part when 0 then -1 when 1 then strata.stratum_number else 0 end as stratum_number,
            case when parts.part = 2 then strata.factor else strata.factor * strata.stretch end as part_factor,
            {%- for sql in amounts.values() %}
            {{ sql }} as amount_{{ loop.index }},
            {%- endfor %}
            {%- for merge, sql in kept.values() %}
            {{ sql }} as kept_{{ loop.index }},
            {%- endfor %}
            {{- conq.named_columns(conq.columns_of("cells", labels)) }}
        from unmixed_cells as cells
        inner join (
            select {% for name in keys + ["stratum"] %}{{ name }} as of_{{ name }}, {% endfor %}arm_number, stratum_number, factor, stretch, is_corrected
            from stratum_buckets
            where nth_bucket = 1
        ) as strata on {% for name in keys + ["stratum"] %}{{ " and " if not loop.first }}strata.of_{{ name }} = cells.{{ name }}{% endfor %}
        {{ conq.cross_join_rows(["part"], [[0], [1], [2]], "parts") }}
        where parts.part = 0 or strata.is_corrected = 1
    ) as copied_cells
    group by arm_number, own_bucket, stratum_number, bin
),

loadings as (
    select arm_number as of_arm, loaded_stratum, bucket as loaded_bucket, sum(loading) as part_loading
    from (
        select
            arm_number, bucket,
            case when parts.part = 1 then stratum_number else 0 end as loaded_stratum,
            case when parts.part = 1 then -bucket_size / stratum_size else factor * bucket_size / corrected_size end as loading
        from stratum_buckets
        {{ conq.cross_join_rows(["part"], [[1], [2]], "parts") }}
        where is_corrected = 1
    ) as listed
    group by arm_number, loaded_stratum, bucket
),

mixed_cells as (
    select
        arm_number, mixed_bucket, bin
        {%- for name in amounts %},
        sum(loaded.{{ name }} * loading) as {{ name }}
        {%- endfor %}
        {%- for name in kept | list + labels %},
        max(loaded.{{ name }}) as {{ name }}
        {%- endfor %}
    from (
        select
            cell_parts.*,
            case when stratum_number < 0 then own_bucket else loaded_bucket end as mixed_bucket,
            case when stratum_number < 0 then 1 else part_loading end as loading
        from cell_parts
        left join loadings on loadings.of_arm = cell_parts.arm_number and loadings.loaded_stratum = cell_parts.stratum_number
    ) as loaded
    group by arm_number, mixed_bucket, bin
)

select
    mixed_bucket as bucket, {{ (["bin"] + amounts | list + kept | list) | join(", ") }}
    {%- for name in labels %},
    max(mixed_cells.{{ name }}) over (partition by arm_number) as {{ name }}
    {%- endfor %}
from mixed_cells
{%- endmacro %}


{#
    The rows of `stratum_weights` that count, with numbers for their arm and stratum. Buckets differ less from their own
    stratum's average than from the truth, so those differences get a `stretch`. A stratum of an arm that lies in fewer than
    about three buckets cannot show its own noise. It is not corrected, which errs towards a wider interval.
#}
{% macro stratum_loadings(weights, keys) -%}
    {%- set arm = keys | join(", ") -%}
    {%- set is_corrected = "strata > 1 and stratum_lumps < 0.401" -%}
{{ conq.in_steps("select * from (\n" ~ weights ~ "\n) as all_strata where factor is not null", [{
    "arm_number": "dense_rank() over (order by " ~ arm ~ ")",
    "stratum_number": "dense_rank() over (partition by " ~ arm ~ " order by stratum)",
    "nth_bucket": "row_number() over (partition by " ~ arm ~ ", stratum order by bucket)",
    "is_corrected": "case when " ~ is_corrected ~ " then 1 else 0 end",
    "stretch": "case when " ~ is_corrected ~ " then sqrt(greatest((1 - arm_lumps) / (1 - stratum_lumps), 1)) else 1 end",
    "corrected_size": "sum(case when " ~ is_corrected ~ " then factor * bucket_size else 0 end) over (partition by " ~ arm ~ ")",
}]) }}
{%- endmacro %}
