version: 2

macros:
  - name: sketch
    description: "The sketch of one metric: counts of its events by arm, bucket (a random group of units) and bin (a narrow range of values). Each event must carry its variant."
    arguments:
      - {name: relation, description: "A relation, a CTE's name or a SELECT."}
      - {name: unit, description: "The name of the column of the randomization unit."}
      - {name: variant, description: "The name of the column of the arm."}
      - {name: value, description: "The name of the column to measure."}
      - {name: experiment, description: "The name of the experiment's column, if there are several."}
      - {name: by, description: "The names of the columns to break down by."}
      - {name: name, description: "The metric's name in the results. By default, its value."}
      - {name: expression, description: "SQL for the value, in place of a column."}
      - {name: where, description: "A SQL filter on the events."}
      - {name: drop_zeros, description: "Whether to leave out values of zero."}
      - {name: per_unit, description: "sum, count, mean or max, to reduce each unit's events to one value first."}
      - {name: digits, description: "How narrow the bins are: the number of decimals kept of each value's logarithm."}
      - {name: buckets, description: "How many random groups (buckets) the units are hashed into."}
      - {name: seed, description: "The seed of the buckets and the weights."}
      - {name: hash, description: "md5 or native."}
      - {name: unit_checks, description: "Whether to leave out units that are in two arms, which reads the events a second time."}
      - {name: thresholds, description: "Values at which to cut the bins, so that the share above each is exact."}
      - {name: totals, description: "Whether to add the column total, which makes means exact."}
      - {name: time, description: "The name of the column of the events' time."}
      - {name: start, description: "The experiment's first day. Earlier events do not count."}
      - {name: cuped_days, description: "How many days before the start to count for CUPED."}
      - {name: time_zone, description: "The IANA name of the zone whose days count. By default UTC."}
      - {name: weight, description: "A column or SQL for what a sampled row stands for."}
      - {name: count, description: "A column or SQL for how many events a pre-aggregated row holds."}
      - {name: value_low, description: "A column or SQL for the lower bound of a histogram's bucket."}
      - {name: value_high, description: "A column or SQL for the upper bound of a histogram's bucket, in place of the value."}
      - {name: denominator, description: "A column or SQL whose sum divides that of the values."}
      - {name: cap, description: "The largest value allowed. Larger values count as this one."}
      - {name: cap_quantile, description: "The quantile of all arms together at which to cap the values."}
      - {name: event_id, description: "A column or SQL for an id. Rows that share one count once."}
      - {name: covariate, description: "A column or SQL for a unit's value from before the experiment, for CUPED."}
      - {name: stratify_by, description: "The names of the columns to stratify by. The arms are compared at the same mix of these columns' values."}
      - {name: phases, description: "The days on which the split changed, as a list of mappings with the key start."}
  - name: cdf
    description: "For each arm and each bin (a narrow range of values) that has events: the cumulative share of events and its standard error, clustered by bucket."
    arguments:
      - {name: sketch, description: "A sketch, as a relation, a CTE's name or a SELECT."}
      - {name: weights, description: "The result of balanced_weights, or none to generate them."}
      - {name: buckets, description: "How many random groups (buckets) the units are hashed into."}
      - {name: replicates, description: "How many bootstrap replicates there are."}
      - {name: seed, description: "The seed of the buckets and the weights."}
      - {name: variance, description: "bootstrap or linearized."}
      - {name: thresholds, description: "Values to give the share of events above."}
      - {name: totals, description: "Whether the sketch has the column total. Without it, means come from the bins' edges."}
      - {name: cuped, description: "Whether to add the columns for CUPED, from the sketch's pre-exposure rows."}
      - {name: extended, description: "Whether the sketch was made with a weight, a denominator, a histogram or a cap."}
      - {name: stratified, description: "Whether the sketch was made with stratify_by or phases."}
  - name: bucket
    description: "A unit's bucket: the random group that its id is hashed into, from 0 to buckets - 1."
    arguments:
      - {name: unit, description: "SQL for the unit's id."}
      - {name: buckets, description: "How many random groups (buckets) the units are hashed into."}
      - {name: seed, description: "The seed of the buckets and the weights."}
      - {name: hash, description: "md5 or native."}
  - name: log_bin
    description: "A value's bin: an integer for its narrow range on a logarithmic scale, which rises with the value; NULL for NULL, NaN and the infinities."
    arguments:
      - {name: value, description: "SQL for a value."}
      - {name: digits, description: "How narrow the bins are: the number of decimals kept of each value's logarithm."}
  - name: balanced_weights
    description: "The weights of the balanced bootstrap: a row per replicate and bucket."
    arguments:
      - {name: buckets, description: "How many random groups (buckets) the units are hashed into."}
      - {name: replicates, description: "How many bootstrap replicates there are."}
      - {name: seed, description: "The seed of the buckets and the weights."}
