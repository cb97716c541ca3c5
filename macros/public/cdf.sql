{# Per arm and occupied bin: the cumulative share of events and its standard error, clustered by bucket. #}
{% macro cdf(
    sketch, weights=none, buckets=none, replicates=none, seed=none, variance=none, thresholds=none, totals=false, cuped=false, extended=false,
    stratified=false
) -%}
    {%- set settings = conq.resolve_settings({"buckets": buckets, "replicates": replicates, "seed": seed, "variance": variance}) -%}
    {%- for name, given in {"totals": totals, "cuped": cuped, "extended": extended, "stratified": stratified}.items() %}{% do conq.check_choice(name, given, [true, false]) %}{% endfor -%}
    {%- set is_stratified = stratified or (sketch is string and conq.stratified_mark() in sketch) -%}
    {%- set is_extended = extended or is_stratified or (sketch is string and conq.extended_mark() in sketch) -%}
    {%- set covariates = {
        "sketch": conq.weighted_tallies(sketch, is_stratified) if is_extended else sketch, "adjusted": "1 = 1", "zero_filled": none,
    } if cuped else none -%}
    {%- set contents = conq.shown_contents(conq.threshold_columns({0: conq.threshold_list(thresholds, "conq.cdf")}, 0), totals, is_extended, is_stratified) -%}
    {{ conq.whole_query(conq.cdf_table(settings, sketch, weights, contents, covariates)) }}
{%- endmacro %}
