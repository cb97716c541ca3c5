version: 2

models:
  - name: conq_exposures_history
    description: >-
      Each unit's first exposure to each arm, and counts of all exposure rows, by day and run. Only the rows that
      conq_manifest marks as current count, so query conq_units instead. This table holds unit ids.
    columns:
      - {name: experiment, description: '{{ doc("conq_experiment") }}'}
      - {name: unit, description: '{{ doc("conq_unit") }}'}
      - {name: variant, description: '{{ doc("conq_variant") }}'}
      - {name: dimension, description: '{{ doc("conq_dimension") }}'}
      - {name: segment, description: '{{ doc("conq_segment") }}'}
      - {name: exposed_at_us, description: "The time of the exposure, in microseconds since 1970."}
      - {name: stored_since, description: "The run that first stored the unit in this arm."}
      - {name: kind, description: "first_exposure in a unit's row. In a row of counts, usable or the reason for leaving rows out."}
      - {name: tally, description: "In a row of counts, how many of the day's exposure rows are of that kind."}
      - {name: format_version, description: '{{ doc("conq_format_version") }}'}
      - {name: event_day, description: "The day of the exposures, in the time_zone; 1970-01-01 for those without a time."}
      - {name: checksum, description: "A checksum by which conq notices changes: of the unit, or in a row of counts, of the counted rows."}
      - {name: bucket, description: '{{ doc("conq_bucket") }}'}
      - {name: hashed_with, description: "A digest of the settings behind the bucket and the checksum. Empty if the unit already had a row."}
      - {name: run_id, description: '{{ doc("conq_run_id") }}'}
