version: 2

models:
  - name: conq_unit_days_history
    description: >-
      What each unit did, per metric, day and run. Only the rows that conq_manifest marks as current count, so query
      conq_unit_days instead. This table holds unit ids.
    columns:
      - {name: experiment, description: '{{ doc("conq_experiment") }}'}
      - {name: metric, description: '{{ doc("conq_metric") }}'}
      - {name: dimension, description: '{{ doc("conq_dimension") }}'}
      - {name: segment, description: '{{ doc("conq_segment") }}'}
      - {name: variant, description: '{{ doc("conq_variant") }}'}
      - {name: unit, description: '{{ doc("conq_unit") }}'}
      - {name: events, description: "The unit's events that count."}
      - {name: total, description: "The sum of their values; kept only for unit-level metrics."}
      - {name: largest, description: "The largest of their values; kept only for unit-level metrics."}
      - {name: first_us, description: "Without exposures, the time of the day's first event, in microseconds since 1970."}
      - {name: second_arm_on, description: '{{ doc("conq_second_arm_on") }}'}
      - {name: format_version, description: '{{ doc("conq_format_version") }}'}
      - {name: event_day, description: '{{ doc("conq_event_day") }}'}
      - {name: weight, description: "For a unit-level metric with a weight, the events that the row stands for."}
      - {name: last_us, description: "Without exposures and with two_arms: follow, the time of the day's last event, in microseconds since 1970."}
      - {name: run_id, description: '{{ doc("conq_run_id") }}'}
