version: 2

models:
  - name: conq_cdf
    description: >-
      Each arm's cumulative distribution and its standard error: one row per arm and bin (a narrow range of values) that
      has events. `conq infer` computes the effects from this table alone.
    columns:
      - {name: experiment, description: '{{ doc("conq_experiment") }}'}
      - {name: metric, description: '{{ doc("conq_metric") }}'}
      - {name: dimension, description: '{{ doc("conq_dimension") }}'}
      - {name: segment, description: '{{ doc("conq_segment") }}'}
      - {name: variant, description: '{{ doc("conq_variant") }}'}
      - {name: bin, description: '{{ doc("conq_bin") }}'}
      - {name: events, description: "The events in the bin; for a unit-level metric, the units."}
      - {name: low, description: '{{ doc("conq_low") }}'}
      - {name: high, description: '{{ doc("conq_high") }}'}
      - {name: cdf, description: "The share of the arm's events in this bin or a lower one."}
      - {name: cdf_se, description: "The standard error of cdf, clustered by bucket. NULL if only one bucket is occupied."}
      - {name: arm_events, description: "All of the arm's events."}
      - {name: occupied_buckets, description: "The buckets that hold any of the arm's events."}
      - {name: effective_buckets, description: "How many buckets of equal size would give as much information."}
      - {name: variance_buckets, description: "How many buckets the variance is effectively estimated from. It is small when a few buckets dominate."}
      - {name: variance_method, description: "bootstrap or linearized."}
      - {name: replicates, description: "The bootstrap's replicates; 0 when linearized."}
      - {name: format_version, description: '{{ doc("conq_format_version") }}'}
      - {name: digits, description: '{{ doc("conq_digits") }}'}
      - {name: buckets, description: '{{ doc("conq_buckets") }}'}
      - {name: salt, description: '{{ doc("conq_salt") }}'}
      - {name: hash_method, description: '{{ doc("conq_hash_method") }}'}
      - {name: control, description: '{{ doc("conq_control") }}'}
      - {name: better, description: '{{ doc("conq_better") }}'}
      - {name: as_of, description: '{{ doc("conq_as_of") }}'}
      - {name: per_unit, description: "sum, count, mean or max for a unit-level metric, and otherwise empty."}
      - {name: value_unit, description: "What the metric's values are in, such as ms, or empty. With a plan, a timeline or a verdict, the columns schedule and decision_rules follow, as JSON."}
      - {name: mean, description: "The arm's mean. NULL if its values are too large to add up. For a metric with a denominator, the ratio of the sums. The columns weight, cap, share_capped, is_weighted, is_ratio and is_histogram are there if a metric needs them."}
      - {name: mean_se, description: "The standard error of mean, clustered by bucket."}
      - {name: mean_guessed, description: "How many events have no stored sum. The mean estimates their values from the edges of their bins."}
      - {name: share_nonzero, description: "The share of the arm's values that are not zero."}
      - {name: share_nonzero_se, description: "The standard error of share_nonzero. With thresholds, the columns threshold_N and share_above_N follow, each share with _se and _guessed. With CUPED, the sums for its regression follow too."}
      - {name: warnings, description: "This arm's health warnings, as measures of conq_health with spaces between them. A warning about one day has that day after a colon."}
      - {name: kept_ratio, description: "Where a health check finds that an arm lacks events, that check's kept_ratio."}
      - {name: gaps, description: "Each health check that finds events missing, with its size after a colon, for the verdict's worst case."}
