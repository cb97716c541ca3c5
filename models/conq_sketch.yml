version: 2

models:
  - name: conq_sketch
    description: >-
      The sketch: counts of the events by day, arm, bucket (a random group of units) and bin (a narrow range of values).
      It is a view of the current rows of conq_sketch_history. To merge rows, take the sum of events, the minimum of low
      and the maximum of high.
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
      - {name: definition, description: "Empty. The definitions are in conq_manifest."}
      - {name: format_version, description: '{{ doc("conq_format_version") }}'}
      - {name: digits, description: '{{ doc("conq_digits") }}'}
      - {name: buckets, description: '{{ doc("conq_buckets") }}'}
      - {name: salt, description: '{{ doc("conq_salt") }}'}
      - {name: hash_method, description: '{{ doc("conq_hash_method") }}'}
      - {name: event_day, description: '{{ doc("conq_event_day") }}'}
      - {name: total, description: "The sum of the events' values. NULL in days of format 1. If a metric has a weight, a denominator, a histogram or a cap, the columns weight, denominator, is_histogram, cap and cap_quantile follow."}
