{#
    What `event_buckets` adds up: the events `counted`, those in the top 5% and 1% of the arm, and the rows `lost` among those `judged`.
    Days of format 1 have no bucket in their tallies, so they say nothing of loss. With weights, these are sums of those.
    Where units move, it also has the events that have `moved` out of the arm under which they are listed.
#}
{% macro event_bucket_columns(job) %}
    {% set squares = ["counted_squares", "in_top_5_squares", "in_top_1_squares"] if conq.having(job.metrics, "weight") else [] %}
    {% set placeholders = conq.placeholder_counts(job.settings.digits) | list %}
    {% do return(["counted", "lost", "judged", "in_top_5", "in_top_1"] + placeholders + squares + (["moved"] if job.most_moves else [])) %}
{% endmacro %}


{# Each metric's events by arm and bucket, from which every check of events gets a variance between units. #}
{% macro event_buckets(job, staged, last_day) -%}
    {%- set is_counted = "kind in ('events', 'in_unit_totals')" -%}
    {%- set weights = conq.having(job.metrics, "weight") and conq.cell_weights() -%}
    {%- set zero = "0e0" if weights else "0" -%}
    {%- set filters = {"counted": is_counted} -%}
    {%- for percent in [5, 1] -%}
        {%- do filters.update({"in_top_" ~ percent: "kind = 'events' and bin >= top_" ~ percent ~ "_from"}) -%}
    {%- endfor -%}
    {%- set cells -%}
    select
        experiment, metric, variant, kind, bucket, bin, low, high, format_version,{{ " entry_phase, entry_variant, stratum," if job.has_phases }}
        {%- if weights %}
        events + coalesce(tally, 0) as cell_rows, {{ weights.squares }} as cell_squares,
        case when kind = 'invalid_weight' then 0e0 else {{ weights.weight }} end as row_count
        {%- else %}
        events + coalesce(tally, 0) as row_count
        {%- endif %}
    from {{ conq.from_item(staged.summed_sketch or conq.complete_windows_only(job, staged)) }} as event_sketch
    where dimension = 'overall' and bucket is not null and kind in {{ conq.text_list(conq.bucketed_kinds()) }}
        and not (kind = 'events' and {{ conq.is_metric_where(job, "unit_level", "metric") }})
        -- The filter of a sum or a count says what is added up, and loses nothing.
        and not (kind = 'filtered_out' and {{ conq.is_metric_where(job, "additive", "metric") }})
    {%- endset -%}
    {%- set sums = conq.placeholder_counts(job.settings.digits, zero) -%}
    {%- do sums.update(conq.weighted_bucket_sums(filters)) if weights -%}
    {%- do filters.update({"moved": is_counted ~ " and compared_variant <> edged_cells.variant"}) if job.most_moves -%}
    {%- set edged = conq.with_edges_by_windows(cells, zero) if conq.inlines_ctes() else conq.with_edges_by_join(cells, zero) -%}
    {%- set arm = "experiment, metric, variant" ~ (", phases" if job.has_phases else "") -%}
    {%- set buckets -%}
    select
        {{ arm | replace("variant", "compared_variant as variant") if job.has_phases else arm }}, bucket,
        {%- for name, filter in filters.items() %}
        sum(case when {{ filter }} then row_count else {{ zero }} end) as {{ name }},
        {%- endfor %}
        sum(case when {{ is_counted }} then {{ zero }} else row_count end) as lost,
        {%- for name, sum in sums.items() %}
        {{ sum }} as {{ name }},
        {%- endfor %}
        sum(case when format_version > 1 then row_count else {{ zero }} end) as judged
    from (
    {{ conq.cells_by_phase(job, edged, true) if job.has_phases else edged }}
    ) as edged_cells
    group by {{ arm | replace("variant", "compared_variant") if job.has_phases else arm }}, bucket
    {%- endset -%}
    {{ conq.with_imputed_weights(buckets, arm, conq.event_bucket_columns(job)) if weights else buckets }}
{%- endmacro %}


{#
    Where an arm's events lie, as aggregates of its bins by name. A bin has the `events_above` it, and the arm's
    `arm_events` and `positive_events`.
#}
{% macro arm_edges(bin) %}
    {% do return({
        "bins_below_zero": "count(case when " ~ bin ~ " < 0 then 1 end)",
        "positive_bins": "count(case when " ~ bin ~ " > 0 then 1 end)",
        "middle_bin": "min(case when 2 * events_above < positive_events then " ~ bin ~ " end)",
        "top_5_from": "min(case when 100 * events_above < 5 * arm_events then " ~ bin ~ " end)",
        "top_1_from": "min(case when 100 * events_above < arm_events then " ~ bin ~ " end)",
    }) %}
{% endmacro %}


{# The windows that those need, from SQL for a row's counted `events`. The rows of one bin follow the `tie`. #}
{% macro events_around(events, positive_events, tie="") %}
    {% set of_arm = ") over (partition by experiment, metric, variant" %}
    {% set from_the_top = " order by bin desc" ~ tie ~ " rows between unbounded preceding and current row" %}
    {% do return({
        "events_above": "sum(" ~ events ~ of_arm ~ from_the_top ~ ") - " ~ events,
        "positive_events": "sum(" ~ positive_events ~ of_arm ~ ")",
        "arm_events": "sum(" ~ events ~ of_arm ~ ")",
    }) %}
{% endmacro %}


{# Some `cells` with their arm's edges. This reads them twice, and sorts only the bins. `zero` has their counts' type. #}
{% macro with_edges_by_join(cells, zero) -%}
    {%- set edges = conq.arm_edges("bin") -%}
    {%- set around = conq.events_around("sum(row_count)", "sum(case when bin > 0 then row_count else " ~ zero ~ " end)") -%}
    select cells.*, {{ edges | join(", ") }}
    from ({{ cells }}) as cells
    left join (
        select
            experiment, metric, variant,
            {{- conq.named_columns(edges) }}
        from (
            select
                experiment, metric, variant, bin,
                {{- conq.named_columns(around) }}
            from ({{ cells }}) as cells
            where kind = 'events'
            group by experiment, metric, variant, bin
        ) as bins
        group by experiment, metric, variant
    ) as edges on edges.experiment = cells.experiment and edges.metric = cells.metric and edges.variant = cells.variant
{%- endmacro %}


{# The same from one read, which sorts all of the cells. The first cell of each bin stands for the bin. #}
{% macro with_edges_by_windows(cells, zero) -%}
    {%- set edges = {} -%}
    {%- for name, sql in conq.arm_edges("own_bin").items() -%}
        {%- do edges.update({name: sql ~ " over (partition by experiment, metric, variant)"}) -%}
    {%- endfor -%}
    {%- set nth = "row_number() over (partition by experiment, metric, variant, kind, bin order by bucket)" -%}
    {{ conq.after_steps(cells, [{"steps": [
        {"own_events": "case when kind = 'events' then row_count else " ~ zero ~ " end", "nth_of_bin": nth},
        dict(
            conq.events_around("own_events", "case when bin > 0 then own_events else " ~ zero ~ " end", ", nth_of_bin"),
            own_bin="case when kind = 'events' and nth_of_bin = 1 then bin end"
        ),
        edges,
    ]}]) }}
{%- endmacro %}


{#
    The findings of the checks that share a row for each arm and rate, summed from the arm's buckets.
    Besides its steps and findings, such a check has:

    - `rates`: by a name, which its rows have as their `measure`, the SQL of a bucket's part and whole.
    - `sources`: any more columns of the buckets, as in `summed_sources`.
    - `ranks` and `sums`: the SQL of any windows over the buckets, and of any more aggregates of them, by name.
    - `in_all_buckets`: for any rate whose whole is the same in every bucket, even an empty one, the number of buckets.

    - `per_unit`: the names of the rates whose whole is units.
    Its own steps follow those of `tested_rates`.
#}
{% macro bucket_findings(job, staged) -%}
    {%- set checks = [
        conq.unequal_rates(job),
        job.has_phases and job.settings.unit_checks and conq.participation_by_phase(job),
        conq.placeholders(job),
        conq.dominant_unit(job),
        conq.adjusted_metrics(job) and conq.pre_exposure_bias(),
        conq.with_unseen_units(job) and conq.unequal_weight(job),
        conq.having(job.metrics, "weight") and conq.unequal_sampling(job),
    ] | select | list -%}
    {%- set all = {"rates": {}, "ranks": {}, "sums": {}, "in_all_buckets": {}} -%}
    {%- set counts, per_unit = {}, [] -%}
    {%- for name in conq.event_bucket_columns(job) -%}
        {%- do counts.update({name: name}) -%}
    {%- endfor -%}
    {%- set sources = [{"from": "event_buckets", "sums": dict(counts, unit_count=0)}] -%}
    {%- do sources.append(conq.units_by_phase(job, "metric_units", {"unit_count": "counted_units"})) if job.has_units -%}
    {%- for check in checks -%}
        {%- do per_unit.extend(check.get("per_unit", [])) -%}
        {%- do sources.extend(check.get("sources", [])) -%}
        {%- for key, known in all.items() %}{% do known.update(check.get(key, {})) %}{% endfor -%}
    {%- endfor -%}
    {%- set buckets = conq.summed_sources(conq.bucketed_arm(job) + ["bucket"], sources, conq.having(job.metrics, "weight")) -%}
    {%- set ranked = conq.after_steps(buckets, [{"steps": [all.ranks]}]) -%}
    {{ conq.checked_rows(conq.tested_rates(job, ranked, all, per_unit), checks) }}
{%- endmacro %}


{# The columns that name the buckets which are summed into one rate. #}
{% macro bucketed_arm(job) %}
    {% do return(["experiment", "metric", "variant"] + (["phases"] if job.has_phases else [])) %}
{% endmacro %}
