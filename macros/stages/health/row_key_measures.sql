{# The measures that only a metric with one of the `row_keys` has, in the form of `health_measures`. #}
{% macro row_key_measures() %}
    {% do return({
        "unequal_weight": {
            "usual_status": "ok",
            "title": "unequal weight",
            "finding": "unequal weight: the events that the arms' rows stand for do not fit the expected split",
            "why": "One arm may have lost events or be weighted wrongly, so the results may be biased",
            "advice": "Look for a wrong sample rate, lost events, or a fault in assignment. If the split is uneven on "
                ~ "purpose, declare it with split. Exposures would tell these from a true effect on activity",
        },
        "sampled_units": {
            "finding": "without exposures, a unit is seen only if a row of it was sampled, so the split is checked "
                ~ "on the weights. Give exposures to check it on the units, and to see a ramp",
        },
        "heavy_weights": {
            "usual_status": "warn",
            "title": "a few large weights",
            "finding": "a few rows with large weights decide the result, and widen its intervals",
            "advice": "Look for a wrong sample rate, or keep more of the rows that are sampled most thinly",
        },
        "unequal_noise": {
            "usual_status": "warn",
            "title": "unequal sampling noise",
            "finding": "the arms were sampled differently, which biases the percentiles and shares of the units' "
                ~ "totals, but not their mean",
            "advice": "Judge the mean, or sample both arms at the same rate",
        },
        "unequal_sampling": {
            "usual_status": "warn",
            "title": "unequal sampling",
            "finding": "the arms were sampled differently, which biases every statistic of a metric with per_unit",
            "advice": "Sample both arms at the same rate, or judge the events instead of per_unit",
        },
        "repeated_covariates": {
            "counts": "event",
            "finding": "beyond one for each unit, where a covariate is meant for one row a unit",
            "advice": "The adjustment is biased if the treatment changes how many rows a unit has. "
                ~ "Give each unit one row, or use cuped_days",
        },
    }) %}
{% endmacro %}


{# The words for the rows that those keys leave out, where the usual ones do not fit. #}
{% macro row_key_faults() %}
    {% do return({
        "invalid_count": {"advice": "A count must be a whole number from 0 up, and each such row is taken for one event"},
        "invalid_weight": {"advice": "Look for a sample rate that is missing or zero, and give unsampled rows the weight 1"},
        "invalid_denominator": {"advice": "Look for a denominator that is missing or negative. Zero is allowed"},
        "invalid_bounds": {
            "title": "events in a bucket without usable bounds",
            "advice": "A bucket needs a bound, and its lower bound may not lie above its upper one",
        },
    }) %}
{% endmacro %}
