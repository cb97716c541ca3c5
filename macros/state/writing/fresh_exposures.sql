{#
    The stored form of the exposures that a plan loads: each unit's first exposure to each arm, a row for each
    dimension, and tallies of all rows. A unit whose first exposure is on a day that stays as it is gets no second row.
    The days before an experiment's start and those from it on each have their own first exposures, so the start can be
    taken back.
#}
{% macro fresh_exposures(plan, stored_rows, run_id) -%}
    {%- set job, day_sets = plan.job, plan.exposures -%}
    {%- set dimensions = [] -%}
    {%- set segments = [] -%}
    {%- for dimension in job.unit_dimensions -%}
        {%- do dimensions.append([loop.index0, dimension.name]) -%}
        {%- do segments.append("firsts.conq_segment_" ~ loop.index) -%}
    {%- endfor -%}
    {%- set era = "case when " ~ conq.is_from_the_start(job, "event_day") ~ " then 1 else 0 end" -%}
    {%- set by_arm = "partition by conq_experiment, conq_unit order by conq_variant, era" -%}
    {%- set names = day_sets | map(attribute="only") | list -%}
    {%- set row = {"format_version": conq.format_version()} -%}
    {%- set days = conq.joined_ranges(day_sets | map(attribute="days") | sum(start=[])) -%}
    {%- set skipped_days = conq.other_days(days, 1) if job.exposures.time else [] -%}
with source_rows as (
    select dated_rows.*, {{ era }} as era
    from (
        select exposure_rows.*, conq_experiment as experiment, {{ conq.date_of_day(conq.day_of("conq_time", job.settings.time_zone)) }} as event_day
        from ({{ conq.exposure_rows(conq.storing_job(job), plan.exposures_read_from, skipped_days) }}) as exposure_rows
    ) as dated_rows
    where {{ conq.day_set_filter(day_sets) }}
),

ranked_rows as (
    select
        source_rows.*,
        rank() over ({{ by_arm }}) as first_of_its_arm,
        row_number() over (
            {{ by_arm }}, conq_time{% for dimension in dimensions %}, conq_segment_{{ loop.index }}{% endfor %}
        ) as nth
    from source_rows
    where conq_left_out is null
),

known_units as (
    select
        experiment, unit, variant, era,
        min(stored_since) as first_stored,
        min(case when not ({{ conq.day_set_filter(day_sets) }}) then coalesce(exposed_at_us, 0) end) as kept_us
    from (select all_rows.*, {{ era }} as era from {{ conq.from_item(stored_rows) }} as all_rows) as stored_rows
    where kind = 'first_exposure' and unit in (select conq_unit from source_rows)
        {{- " and experiment in " ~ conq.text_list(names | sum(start=[])) if none not in names }}
    group by experiment, unit, variant, era
)

select
    {{- conq.select_list(conq.history_columns("exposures"), dict(
        row,
        experiment="firsts.conq_experiment",
        unit="firsts.conq_unit",
        variant="firsts.conq_variant",
        dimension="dimensions.dimension_name",
        segment=conq.pick("dimensions.dimension_number", segments or ["'overall'"]),
        exposed_at_us="firsts.conq_time",
        stored_since="coalesce(nullif(known.first_stored, ''), " ~ conq.text_literal(run_id) ~ ")",
        kind="'first_exposure'",
        event_day="firsts.event_day",
        checksum=conq.unit_checksum(job, "firsts.conq_unit", "firsts.conq_time", "firsts.conq_segment_"),
        bucket=conq.unit_bucket("firsts.conq_unit", job.settings),
        hashed_with="case when firsts.nth = 1 and kept.unit is null then " ~ conq.hashing_digest(job) ~ " else '' end",
    )) }}
from ranked_rows as firsts
left join known_units as known
    on known.experiment = firsts.conq_experiment and known.unit = firsts.conq_unit and known.variant = firsts.conq_variant and known.era = firsts.era
left join (select distinct experiment, unit from known_units where kept_us is not null) as kept
    on kept.experiment = firsts.conq_experiment and kept.unit = firsts.conq_unit
cross join ({{ conq.constant_rows(["dimension_number", "dimension_name"], dimensions or [[0, "overall"]]) }}
) as dimensions
where firsts.nth = firsts.first_of_its_arm and (known.kept_us is null or known.kept_us > firsts.conq_time)
{%- if conq.any_experiment_has(job, "follows") %}
union all
{{ conq.returns_to_arms(job, day_sets, stored_rows, era, run_id) }}
{%- endif %}

union all

select
    {{- conq.select_list(conq.history_columns("exposures"), dict(
        row,
        experiment="tallied.conq_experiment",
        kind="coalesce(tallied.conq_left_out, 'usable')",
        tally="count(*)",
        checksum="sum(tallied.row_checksum)",
        event_day="tallied.day_of_rows",
    )) }}
from (
    select conq_experiment, conq_left_out, event_day as day_of_rows, {{ conq.exposure_checksum(job) }} as row_checksum
    from source_rows
) as tallied
group by tallied.conq_experiment, tallied.conq_left_out, tallied.day_of_rows
{%- endmacro %}
