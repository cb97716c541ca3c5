{#
    `pre_exposure_bias`: the share of an arm's pre-exposure events up to each anchor, against the control's.
    It gives the anchor with the most evidence.
#}
{% macro pre_exposure_bias() %}
    {% set rates, counts = {}, {"pre_events": "pre_events"} %}
    {% for name in conq.anchor_columns() %}
        {% do rates.update({name: [name, "pre_events"]}) %}
        {% do counts.update({name: name}) %}
    {% endfor %}
    {% set is_tested = "measure in " ~ conq.text_list(rates) ~ " and freedom >= 9" %}
    {% do return({
        "sources": [{"from": "pre_exposure_counts", "sums": counts}],
        "rates": rates,
        "steps": [{"nth_anchor": "row_number() over (partition by experiment, metric, variant"
            ~ " order by case when " ~ is_tested ~ " then 0 else 1 end, half_statistic desc, measure)"}],
        "findings": [conq.rate_finding({
            "when": is_tested ~ " and nth_anchor = 1",
            "measure": "'pre_exposure_bias'",
            "p_value": "least(1e0, " ~ rates | length ~ "e0 * rate_p_value)",
        })],
    }) %}
{% endmacro %}


{# By arm and bucket, the pre-exposure events, and those up to each anchor. #}
{% macro pre_exposure_counts(job, staged, last_day) -%}
    {%- set covariates = conq.job_covariates(job, conq.counted_pre_sketch(job, staged)) -%}
    {%- set overall = "select * from " ~ conq.from_item(covariates.sketch) ~ " as all_rows where dimension = 'overall'" -%}
    {%- set all_units = conq.zero_filled_units(job, staged, last_day, covariates.zero_filled)
        if covariates.zero_filled -%}
    {%- set slice = conq.bucketed_arm(job) | reject("eq", "variant") | list -%}
    {%- set overall = conq.copied_by_phase(job, overall, "substr(uncopied.stratum, 1, 21)") if job.has_phases else overall -%}
    {%- if conq.inlines_ctes() %}{% do return(conq.anchor_counts_by_windows(overall, slice, all_units)) %}{% endif -%}
    with {{ conq.anchor_counts(overall, slice, all_units) }}

    select * from anchor_counts
{%- endmacro %}


{# By arm and bucket, the units of the metrics that pass a `filter`, in which a unit without events counts as a zero. #}
{% macro zero_filled_units(job, staged, last_day, filter) -%}
    {%- set whole = conq.without_dimensions(job) -%}
    {%- set metrics = whole.metrics | selectattr("per_unit", "in", ["sum", "count"]) | list -%}
    {%- set sketch = conq.whole_sketch(job, staged, last_day) if staged.summed_sketch or staged.unit_sketch
        else conq.unit_sketch(whole, metrics, true, staged, last_day) -%}
    {%- set keys = conq.bucketed_arm(job) | join(", ") -%}
    select {{ keys }}, bucket, sum(events) as unit_count
    from {{ conq.from_item(conq.copied_by_phase(job, sketch, "substr(uncopied.stratum, 1, 21)") if job.has_phases else sketch) }} as unit_totals
    where dimension = 'overall' and kind = 'events' and {{ filter }}
    group by {{ keys }}, bucket
{%- endmacro %}


{#
    The rows of `anchor_counts` from one read of each table. A bucket's units without events are a cell in the bin of
    zero.
#}
{% macro anchor_counts_by_windows(pre_sketch, keys, all_units) -%}
    {%- set slice = keys | join(", ") -%}
    {%- set arm, of_slice = slice ~ ", variant, bucket", " over (partition by " ~ slice ~ ")" -%}
    {%- set cells -%}
    select {{ arm }}, bin, {{ conq.cast_as("tally", "float") }} as pre_tally, 0e0 as bucket_units
    from {{ conq.from_item(pre_sketch) }} as pre_sketch
    where kind = 'pre_exposure'
    {%- if all_units %}
    union all
    select
        {{ arm }}, {{ conq.cast_as(0, "integer") }} as bin, 0e0 as pre_tally,
        {{ conq.cast_as("unit_count", "float") }} as bucket_units
    from {{ conq.from_item(all_units) }} as counted
    {%- endif %}
    {%- endset -%}
    {%- set zeros = " + greatest(bucket_units - sum(pre_tally) over (partition by " ~ arm ~ "), 0e0)"
        if all_units else "" -%}
    {%- set anchors = {} -%}
    {%- for percent in conq.anchor_percents() -%}
        {%- do anchors.update({"anchor_" ~ loop.index: conq.anchor_bin(percent, "bin") ~ of_slice}) -%}
    {%- endfor -%}
    {%- set anchored = conq.after_steps(cells, [{"steps": [
        {"cell_events": "pre_tally" ~ zeros},
        {
            "events_up_to": conq.running_sum("cell_events", slice),
            "slice_events": "sum(cell_events)" ~ of_slice,
        },
        anchors,
    ]}]) -%}
    select
        {{ arm }},
        {%- for anchor in anchors %}
        sum(case when bin <= {{ anchor }} then cell_events else 0e0 end) as up_to_{{ loop.index }},
        {%- endfor %}
        sum(cell_events) as pre_events
    from ({{ anchored }}) as anchored_cells
    group by {{ arm }}
{%- endmacro %}


{% macro anchor_columns() %}
    {% set names = [] %}
    {% for percent in conq.anchor_percents() %}{% do names.append("up_to_" ~ loop.index) %}{% endfor %}
    {% do return(names) %}
{% endmacro %}
