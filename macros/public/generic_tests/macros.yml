version: 2

macros:
  - name: test_sample_ratio
    description: "Fails on a sample ratio mismatch."
    arguments:
      - {name: model, description: "conq_health, or a table with its columns."}
      - {name: alpha, description: "The p-value below which the test fails."}
  - name: test_units_in_one_arm
    description: "Fails where units were seen in more than one arm."
    arguments:
      - {name: model, description: "conq_health, or a table with its columns."}
      - {name: max_fraction, description: "The largest fraction that passes."}
  - name: test_few_rows_left_out
    description: "Fails where many rows lack a field or a usable value."
    arguments:
      - {name: model, description: "conq_health, or a table with its columns."}
      - {name: max_fraction, description: "The largest fraction that passes."}
  - name: test_no_stale_units
    description: "Fails where units changed after their days were stored."
    arguments:
      - {name: model, description: "conq_health, or a table with its columns."}
      - {name: max_units, description: "The most units that pass."}
  - name: test_arms_have_events
    description: "Fails where an arm has too few events for a metric."
    arguments:
      - {name: model, description: "conq_health, or a table with its columns."}
      - {name: min_events, description: "The fewest events that pass."}
