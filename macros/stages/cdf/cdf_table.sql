{#
    Per arm and occupied bin: the cumulative share of events and its standard error, clustered by bucket; and the arm's
    mean and shares. `contents` is from `cdf_contents`. `covariates` adds the columns for CUPED; see
    `job_covariates`. Joins read the sketch three times, and far more with CUPED. So an engine that works out a CTE for
    each use gets windows instead, with CUPED or if the sketch `is_costly` to work out.
#}
{% macro cdf_table(settings, sketch, weights, contents, given_covariates=none, is_costly=false) -%}
    {%- set covariates = conq.stratified_covariates(given_covariates, sketch, contents) if given_covariates and contents.unmixed else given_covariates -%}
    {%- set bootstrap = settings.variance == "bootstrap" -%}
    {%- set in_one_read = (is_costly or covariates or contents.unmixed or (contents.caps or {}).get("cap_quantile")) and conq.inlines_ctes() -%}
    {%- set arm = conq.arm_key() if in_one_read else ["arm"] -%}
    {%- set of_arm = "bins." if in_one_read else "arms." -%}
    {%- set steps = {
        "bin_events": "sum(cells.cell_events)", "bin_low": "min(cells.cell_low)", "bin_high": "max(cells.cell_high)",
    } -%}
    {%- set running = {"events_up_to": conq.running_sum("bin_events", arm | join(", "))} -%}
    {%- set cells = "arm_cells" -%}
    {#- With weights, the query's events are those that the rows stand for, and the table's are the rows themselves. -#}
    {%- set has_weights = contents.rows is not none -%}
    {%- if has_weights -%}
        {%- do steps.update({"bin_rows": "sum(cells.cell_rows)"}) -%}
        {%- do running.update({"arm_rows": "sum(bin_rows) over (partition by " ~ arm | join(", ") ~ ")"}) -%}
    {%- endif -%}
    {%- set freedom = conq.strata_freedom(arm) if contents.unmixed else none -%}
    {%- if freedom -%}
        {%- do steps.update(freedom.steps) -%}
        {%- do running.update(freedom.running) -%}
    {%- endif -%}
    {%- if covariates or not bootstrap -%}
        {%- set cells = "(" ~ conq.cumulated_cells(arm) ~ ")" -%}
        {%- do steps.update(conq.linearized_steps()) -%}
        {%- do running.update(conq.linearized_totals(arm)) -%}
    {%- endif -%}
    {%- for j in conq.anchor_numbers() if covariates -%}
        {%- do steps.update({"z_step_" ~ j: "sum(cells.cell_events * cells.bucket_z_" ~ j ~ ")"}) -%}
        {%- do running.update({"products_" ~ j: conq.running_sum("z_step_" ~ j, arm | join(", "))}) -%}
    {%- endfor -%}
    {%- for name in (conq.carried_columns(contents, covariates) if in_one_read else []) -%}
        {%- do steps.update({name: "max(cells." ~ name ~ ")"}) -%}
    {%- endfor -%}
    {%- set linearized = conq.linearized_variance(of_arm ~ "arm_events", has_weights) -%}
    {%- set buckets = of_arm ~ "occupied_buckets" -%}
with sketch_cells as (
    {{ (conq.stratified_cells if contents.unmixed else conq.sketch_cells)(sketch, contents) }}
),

{{ (conq.arm_cells_by_windows if in_one_read else conq.arm_cells_by_joins)(settings, contents, covariates) }},
{% if bootstrap %}
{{ conq.bootstrap_variance(settings, weights, cells, arm, steps) }},
{%- else %}
bin_steps as (
    select
        {{- conq.named_columns(conq.merged([conq.columns_of("cells", arm + ["bin"]), steps])) }}
    from {{ cells }} as cells
    group by {{ conq.columns_of("cells", arm + ["bin"]).values() | join(", ") }}
),
{%- endif %}

cumulated_bins as (
    select
        bin_steps.*,
        {{- conq.named_columns(running) }}
    from bin_steps
)

select
    {%- for key in conq.arm_key() %}
    {{ of_arm }}{{ key }} as {{ key }},
    {%- endfor %}
    bins.bin as bin,
    {{ conq.cast_as("bins.bin_rows" if has_weights else "bins.bin_events", "integer") }} as events,
    bins.bin_low as low,
    bins.bin_high as high,
    bins.events_up_to / {{ of_arm }}arm_events as cdf,
    -- Rounding hides the last bits of a sum, which depend on the order of the rows.
    case when {{ buckets }} > 1 then floor(
        sqrt({{ "bins.cdf_variance" if bootstrap else linearized }} * {{ buckets }} / ({{ buckets }} - 1)) * 1e12 + 0.5
    ) / {{ conq.cast_as("1e12", "float") }} end as cdf_se,
    {{ conq.cast_as("bins.arm_rows" if has_weights else of_arm ~ "arm_events", "integer") }} as arm_events,
    {{ conq.cast_as(buckets, "integer") }} as occupied_buckets,
    {{ of_arm }}effective_buckets as effective_buckets,
    {{ of_arm }}variance_buckets as variance_buckets,
    {{ conq.cast_as(conq.text_literal(settings.variance), "text") }} as variance_method,
    {{ conq.cast_as("bins.replicate_count" if bootstrap else 0, "integer") }} as replicates,
    {{ conq.cast_as(conq.format_version(), "integer") }} as format_version,
    {%- for key in conq.sketch_setting_columns() %}
    {{ of_arm }}{{ key }} as {{ key }},
    {%- endfor %}
    {%- if has_weights %}
    case when {% for name in contents.constants if name in ["is_weighted", "is_stratified"] %}{{ " or " if not loop.first }}{{ of_arm }}shown_{{ name }} = 1{% endfor %}
        then {{ conq.without_last_bits("bins.bin_events") }} end as weight,
    {%- endif %}
    {%- if freedom %}
    {{ freedom.column }} as strata_freedom,
    {%- endif %}
    {%- for name in conq.mean_columns(contents) %}
    {{ of_arm }}shown_{{ name }} as {{ name }}{{ "," if covariates or not loop.last }}
    {%- endfor %}
    {%- if covariates %}
    {{- conq.named_columns(
        conq.covariate_columns(covariates, contents, linearized, of_arm, "bins." if in_one_read else "arm_products.")
    ) }}
    {%- endif %}
from cumulated_bins as bins
{%- if not in_one_read %}
inner join arms on arms.arm = bins.arm
{%- if covariates %}
inner join arm_products on arm_products.arm = bins.arm
{%- endif %}
{%- endif %}
{%- endmacro %}


{# CTEs from `sketch_cells` to `arm_cells`, in which each cell has its arm's number and any covariates of its bucket. #}
{% macro arm_cells_by_joins(settings, contents, covariates) -%}
{{ conq.arm_sizes(settings, contents) }},
{% if covariates %}
{{ conq.covariate_products(covariates, contents) }},
{% endif %}
arm_cells as (
    select
        arms.arm as arm,
        cells.bucket as bucket,
        cells.bin as bin,
        {%- for j in conq.anchor_numbers() if covariates %}
        covariates.bucket_z_{{ j }} as bucket_z_{{ j }},
        {%- endfor %}
        {{ contents.size }} as cell_events,{{ " cells." ~ contents.rows ~ " as cell_rows," if contents.rows }}
        {{- " variance_step, doubt_step," if contents.unmixed }}
        cells.low as cell_low,
        cells.high as cell_high
    from sketch_cells as cells
    inner join arms on {{ conq.same_arm("cells") }}
    {%- if covariates %}
    {#- Every cell has a match. DuckDB may run an inner join first, and pair each cell with that bucket of every arm. #}
    left join bucket_covariates as covariates on covariates.arm = arms.arm and covariates.bucket = cells.bucket
    {%- endif %}
)
{%- endmacro %}


{# A running total along the bins. #}
{% macro running_sum(column, partition="arm") -%}
    sum({{ column }}) over (partition by {{ partition }} order by bin rows between unbounded preceding and current row)
{%- endmacro %}
