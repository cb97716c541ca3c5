{#
    A stratified CDF is an ordinary one of other cells. Each real cell is multiplied by its stratum's factor. Then each bucket
    gives back what its strata usually hold in a bin, and gets what the arm as a whole does. Those corrections add up to zero
    in every bin, so they change no estimate. They take the noise of the mix out of the differences between buckets, and
    so out of the bootstrap, the linearized variance, the statistics and CUPED alike. docs/background/method.md has the formulas.
#}

{#
    Some `cells` at a fixed mix, with a row for each arm, bucket and bin.
      keys       the columns that name an arm
      constants  the other columns that all cells of an arm share
      amounts    by name, SQL for what is weighted and corrected. The first is the cell's size
      kept       by name, a merge and SQL for the other columns. Only the real cells add to a sum
    Summed over the buckets, `variance_step` and `doubt_step` are what a bin adds to the two sums of `strata_freedom`.
#}
{% macro at_a_fixed_mix(cells, keys, constants, amounts, kept) -%}
    {%- set labels = keys + constants -%}
    {%- set size = amounts | first -%}
    {%- set of_stratum = "arm_number, stratum_number" -%}
with unmixed_cells as (
{{ cells }}
),

stratum_buckets as (
{{ conq.stretched_strata(conq.stratum_weights("unmixed_cells", amounts[size], labels), labels) }}
),

{# Part 0 is the real cells. Part 1 has each stratum's sums by bin, and part 2 has those of the corrected strata together. -#}
cell_parts as (
    select
        arm_number, own_bucket, stratum_number, bin, max(stratum_lumps) as lumps
        {%- for name in amounts %},
        sum(amount_{{ loop.index }} * part_factor) as {{ name }}
        {%- endfor %}
        {%- for name, (merge, sql) in kept.items() %},
        {{ merge }}(kept_{{ loop.index }}) as {{ name }}
        {%- endfor %}
    from (
        select
            {%- for sql in amounts.values() %}
            {{ sql }} as amount_{{ loop.index }},
            {%- endfor %}
            {%- for merge, sql in kept.values() %}
            {{ "case when parts.part = 0 then " ~ sql ~ " else 0 end" if merge == "sum" else sql }} as kept_{{ loop.index }},
            {%- endfor %}
            strata.arm_number as arm_number, strata.stratum_lumps as stratum_lumps, cells.bin as bin,
            case when parts.part = 0 then cells.bucket else -1 end as own_bucket,
            case parts.part when 0 then -1 when 1 then strata.stratum_number else 0 end as stratum_number,
            case when parts.part = 2 then strata.factor else strata.factor * strata.stretch end as part_factor
        from unmixed_cells as cells
        inner join (
            select
                {% for name in keys + ["stratum"] %}{{ name }} as of_{{ name }}, {% endfor %}
                {{- of_stratum }}, strata, stratum_lumps, factor, stretch, is_corrected
            from stratum_buckets
            where nth_bucket = 1
        ) as strata on {% for name in keys + ["stratum"] %}{{ " and " if not loop.first }}strata.of_{{ name }} = cells.{{ name }}{% endfor %}
        {{ conq.cross_join_rows(["part"], [[0], [1], [2]], "parts") }}
        where case parts.part when 0 then 1 when 1 then {{ conq.cast_as("strata.strata", "integer") }} - 1 else strata.is_corrected end > 0
    ) as copied_cells
    group by arm_number, own_bucket, stratum_number, bin
),

loadings as (
    select
        arm_number as of_arm, loaded_stratum, bucket as loaded_bucket, sum(loading) as part_loading, sum(bucket_share) as part_share
    from (
        select
            arm_number, bucket,
            case when parts.part = 1 then stratum_number else 0 end as loaded_stratum,
            case when parts.part = 1 then -is_corrected * bucket_size / stratum_size else factor * bucket_size / corrected_size end as loading,
            case when parts.part = 1 then bucket_size / stratum_size else 0 end as bucket_share
        from stratum_buckets
        {{ conq.cross_join_rows(["part"], [[1], [2]], "parts") }}
        where parts.part = 1 or is_corrected = 1
    ) as listed
    group by arm_number, loaded_stratum, bucket
),

mixed_cells as (
    select
        arm_number, mixed_bucket, bin,
        {%- for name in amounts %}
        sum(loaded.{{ name }} * loading) as {{ name }},
        {%- endfor %}
        {%- for name, (merge, sql) in kept.items() %}
        {{ merge }}(loaded.{{ name }}) as {{ name }},
        {%- endfor %}
        sum(bucket_share * (variance_after - variance_before)) as variance_step,
        sum(bucket_share * (variance_after * variance_after - variance_before * variance_before) / greatest(1 / lumps - 1, 1)) as doubt_step
    from (
        select
            cell_parts.*,
            case when stratum_number < 0 then own_bucket else loaded_bucket end as mixed_bucket,
            case when stratum_number < 0 then 1 else part_loading end as loading,
            case when stratum_number < 0 then 0 else part_share end as bucket_share,
            lumps * up_to * (in_stratum - up_to) as variance_after,
            lumps * (up_to - {{ size }}) * (in_stratum - up_to + {{ size }}) as variance_before
        from (
            select
                cell_parts.*,
                {{ conq.running_sum(size, of_stratum) }} as up_to,
                sum({{ size }}) over (
                    partition by {{ of_stratum }} order by bin rows between unbounded preceding and unbounded following
                ) as in_stratum
            from cell_parts
        ) as cell_parts
        left join loadings on loadings.of_arm = cell_parts.arm_number and loadings.loaded_stratum = cell_parts.stratum_number
    ) as loaded
    group by arm_number, mixed_bucket, bin
)

select mixed_bucket as bucket, {{ (labels + ["bin", "variance_step", "doubt_step"] + amounts | list + kept | list) | join(", ") }}
from mixed_cells
inner join (
    select arm_number as of_arm, {{ labels | join(", ") }} from stratum_buckets where stratum_number = 1 and nth_bucket = 1
) as arms on arms.of_arm = mixed_cells.arm_number
{%- endmacro %}


{#
    The rows of `stratum_weights` that count, with numbers for their arm and stratum. Buckets differ less from their own
    stratum's average than from the truth, so those differences get a `stretch`. A stratum of an arm that lies mostly in one
    bucket cannot show its own noise. It is not corrected, which errs towards a wider interval.
#}
{% macro stretched_strata(weights, keys) -%}
    {%- set arm = keys | join(", ") -%}
    {%- set is_corrected = "strata > 1 and stratum_lumps < 0.551" -%}
{{ conq.in_steps("select * from (\n" ~ weights ~ "\n) as all_strata where factor is not null", [{
    "arm_number": "dense_rank() over (order by " ~ arm ~ ")",
    "stratum_number": conq.cast_as("dense_rank() over (partition by " ~ arm ~ " order by stratum)", "integer"),
    "nth_bucket": "row_number() over (partition by " ~ arm ~ ", stratum order by bucket)",
    "is_corrected": "case when " ~ is_corrected ~ " then 1 else 0 end",
    "stretch": "case when " ~ is_corrected ~ " then sqrt(greatest((1 - arm_lumps) / (1 - stratum_lumps), 1)) else 1 end",
    "corrected_size": "sum(case when " ~ is_corrected ~ " then factor * bucket_size else 0 end) over (partition by " ~ arm ~ ")",
}]) }}
{%- endmacro %}


{#
    Satterthwaite's degrees of freedom over the strata, as SQL for the `steps` of a bin, their `running` totals and the `column`.
    Where only a few slow threads of a load test have values, the variance rests on those few, however many the others are.
#}
{% macro strata_freedom(arm) %}
    {% set partition = arm | join(", ") %}
    {% do return({
        "steps": {"bin_variance": "sum(cells.variance_step)", "bin_doubt": "sum(cells.doubt_step)"},
        "running": {
            "strata_variance": conq.running_sum("bin_variance", partition),
            "strata_doubt": conq.running_sum("bin_doubt", partition),
            "all_doubt": "sum(abs(bin_doubt)) over (partition by " ~ partition ~ ")",
        },
        "column": "case when bins.strata_doubt > bins.all_doubt * " ~ conq.float_literal("1e-9")
            ~ " then " ~ conq.rounded("least(bins.strata_variance * bins.strata_variance / bins.strata_doubt, 1000) * 10")
            ~ " / " ~ conq.cast_as(10, "float") ~ " end",
    }) %}
{% endmacro %}
