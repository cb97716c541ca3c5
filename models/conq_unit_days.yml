version: 2

models:
  - name: conq_unit_days
    description: >-
      What each unit did, per metric and day. Unit-quantile metrics and the counts of units with events come from it.
      It is incremental, like conq_sketch.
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
      - {name: kind, description: "events, or ledger or placeholder for the rows that steer incremental runs."}
      - {name: tally, description: "In a ledger row, the last day loaded, in days since 1970."}
      - {name: definition, description: '{{ doc("conq_definition") }}'}
      - {name: format_version, description: '{{ doc("conq_format_version") }}'}
      - {name: event_day, description: '{{ doc("conq_event_day") }}'}
