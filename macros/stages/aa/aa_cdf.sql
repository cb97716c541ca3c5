{# The CDF table of `count` random splits, numbered from `first`, of the sketch of `aa_job(job)`. Each is an experiment. #}
{% macro aa_cdf(job, sketch, first, count, treatment_share) -%}
    {%- set sketch = conq.sketch_with_few_segments(job, sketch) -%}
    {%- set splits = conq.aa_sketch(job, sketch, first, count, treatment_share) -%}
    {%- set pre_splits = conq.aa_sketch(job, sketch, first, count, treatment_share, "pre_exposure") if conq.adjusted_metrics(job) else none -%}
    {{ conq.cdf_table(job.settings, splits, none, conq.job_contents(job), conq.job_covariates(job, pre_splits)) }}
{%- endmacro %}


{# For each split the groups of units are shuffled, cut into two arms, and dealt out to the buckets. It gives the rows of one `kind`. #}
{% macro aa_sketch(job, sketch, first, count, treatment_share, kind="events") -%}
    {%- set settings = job.settings -%}
    {%- set groups = conq.aa_groups(settings) -%}
    {%- set kept = conq.columns_of("group_cells", conq.slice_key() | reject("eq", "experiment") | list + ["stratum"]) -%}
    {%- set side = conq.side_of(job.metrics, "group_cells.metric", "group_cells.high") -%}
    {%- set merged = {} -%}
    {%- for name, merge in conq.cell_merges(job).items() %}{% do merged.update({name: merge ~ "(group_cells." ~ name ~ ")"}) %}{% endfor -%}
    {%- set slot_text = conq.text_literal(settings.salt ~ "split:") ~ " || " ~ conq.cast_as("slot", "text") -%}
with split_slots as (
    select
        n + {{ first * groups }} as slot,
        {{ conq.cast_as("floor(" ~ conq.cast_as("n", "float") ~ " / " ~ groups ~ ")", "integer") }} + {{ first }} as split_number,
        {{ conq.cast_as("mod(n, " ~ groups ~ ")", "integer") }} as unit_group
    from (
        {{ conq.whole_numbers(count * groups) }}
    ) as slot_numbers
),

shuffled_groups as (
    select
        split_number,
        unit_group,
        row_number() over (partition by split_number order by {{ conq.md5_integer(slot_text) }}, slot) - 1 as place
    from split_slots
),

dealt_groups as (
    select
        split_number,
        unit_group,
        case when place < {{ (groups * treatment_share) | round | int }} then 1 else 0 end as is_treated,
        mod(place, {{ settings.buckets }}) as split_bucket
    from shuffled_groups
)

select
    {{- conq.sketch_row(settings, conq.merged([kept, merged, {
        "experiment": "dealt.split_number",
        "variant": "case when dealt.is_treated = 1 then 'treatment' else 'control' end",
        "bucket": "dealt.split_bucket",
        "bin": "group_cells.bin",
        "kind": conq.text_literal(kind),
    }])) }}
from {{ conq.from_item(sketch) }} as group_cells
inner join dealt_groups as dealt on dealt.unit_group = group_cells.bucket
where group_cells.kind = {{ conq.text_literal(kind) }}
group by
    dealt.split_number, {{ kept.values() | join(", ") }},
    dealt.is_treated, dealt.split_bucket, group_cells.bin{{ ", " ~ side if side }}
{%- endmacro %}
