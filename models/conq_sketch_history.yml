version: 2

models:
  - name: conq_sketch_history
    description: >-
      The stored counts of the events (the sketch), by run. Only the rows that conq_manifest marks as current count, so
      query conq_sketch instead. Once raw events expire this is the only record of them.
    columns:
      - {name: experiment, description: '{{ doc("conq_experiment") }}'}
      - {name: metric, description: '{{ doc("conq_metric") }}'}
      - {name: dimension, description: '{{ doc("conq_dimension") }}'}
      - {name: segment, description: '{{ doc("conq_segment") }}'}
      - {name: variant, description: '{{ doc("conq_variant") }}'}
      - {name: bucket, description: '{{ doc("conq_bucket") }}'}
      - {name: bin, description: '{{ doc("conq_bin") }}'}
      - {name: events, description: "The events in the bin. 0 in every row whose kind is not events."}
      - {name: low, description: '{{ doc("conq_low") }}'}
      - {name: high, description: '{{ doc("conq_high") }}'}
      - {name: kind, description: '{{ doc("conq_kind") }}'}
      - {name: tally, description: '{{ doc("conq_tally") }}'}
      - {name: checksum, description: '{{ doc("conq_checksum") }}'}
      - {name: definition, description: "If the kind is census, a digest of the dimensions that the checksum covers."}
      - {name: format_version, description: '{{ doc("conq_format_version") }}'}
      - {name: digits, description: '{{ doc("conq_digits") }}'}
      - {name: buckets, description: '{{ doc("conq_buckets") }}'}
      - {name: salt, description: '{{ doc("conq_salt") }}'}
      - {name: hash_method, description: '{{ doc("conq_hash_method") }}'}
      - {name: event_day, description: '{{ doc("conq_event_day") }}'}
      - {name: total, description: "The sum of the events' values. NULL in days of format 1."}
      - {name: second_arm_on, description: '{{ doc("conq_second_arm_on") }}'}
      - {name: logged_variant, description: "In a row of units that entered a second arm, the variant under which they are counted if they are dropped."}
      - {name: closes_on, description: "The last day of the windows of the row's units, where complete_windows may need it; otherwise 1970-01-01."}
      - {name: weight, description: "For a metric with a weight, the events that the row stands for. Where it is NULL, each event weighs one."}
      - {name: weight_squares, description: "The sum of the squares of their weights."}
      - {name: denominator, description: "For a ratio, the sum of the events' denominators."}
      - {name: stratum, description: "For a metric with stratify_by, the labels of those columns, as in os=ios | page=home."}
      - {name: entry_phase, description: "With phases, the first day of the phase in which the row's units entered; otherwise 1970-01-01."}
      - {name: entry_variant, description: "With two_arms: follow, the first arm of the row's units if they have moved or have a second_arm_on; otherwise empty."}
      - {name: run_id, description: '{{ doc("conq_run_id") }}'}
