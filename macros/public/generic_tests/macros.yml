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
  - name: test_equal_loss
    description: "Fails on arms that lose different shares of their rows."
    arguments:
      - {name: model, description: "conq_health, or a table with its columns."}
      - {name: alpha, description: "The p-value below which the test fails."}
      - {name: min_gap, description: "The smallest gap that fails, as a fraction."}
  - name: test_equal_activity
    description: "Fails on arms that differ in events per unit, or in weight where their units cannot be counted."
    arguments:
      - {name: model, description: "conq_health, or a table with its columns."}
      - {name: alpha, description: "The p-value below which the test fails."}
      - {name: min_gap, description: "The smallest gap that fails, as a fraction."}
  - name: test_equal_participation
    description: "Fails on arms that differ in the share of units with events."
    arguments:
      - {name: model, description: "conq_health, or a table with its columns."}
      - {name: alpha, description: "The p-value below which the test fails."}
      - {name: min_gap, description: "The smallest gap that fails, as a fraction."}
  - name: test_steady_split
    description: "Fails on a split that changed during the experiment."
    arguments:
      - {name: model, description: "conq_health, or a table with its columns."}
      - {name: alpha, description: "The p-value below which the test fails."}
      - {name: min_gap, description: "The smallest gap that fails, as a fraction."}
  - name: test_no_bad_day
    description: "Fails on a day on which one arm lost events, or has too many."
    arguments:
      - {name: model, description: "conq_health, or a table with its columns."}
      - {name: alpha, description: "The p-value below which the test fails."}
      - {name: min_gap, description: "The smallest gap that fails, as a fraction of one arm's events on that day."}
  - name: test_no_placeholder_values
    description: "Fails on an arm with negative, zero or huge values that seem to stand for failures."
    arguments:
      - {name: model, description: "conq_health, or a table with its columns."}
      - {name: alpha, description: "The p-value below which the test fails."}
      - {name: min_gap, description: "The smallest gap that fails, as a fraction."}
  - name: test_no_pre_exposure_bias
    description: "Fails on arms that differed before they were exposed. It needs cuped_days."
    arguments:
      - {name: model, description: "conq_health, or a table with its columns."}
      - {name: alpha, description: "The p-value below which the test fails."}
  - name: test_no_open_windows
    description: "Fails where a unit-level metric counts units whose window_days have not ended yet."
    arguments:
      - {name: model, description: "conq_health, or a table with its columns."}
      - {name: max_fraction, description: "The largest fraction that passes."}
  - name: test_no_dominant_unit
    description: "Fails where a single unit, such as a bot, has enough of the events to decide a result."
    arguments:
      - {name: model, description: "conq_health, or a table with its columns."}
      - {name: max_fraction, description: "The largest fraction that passes."}
  - name: test_no_dates_against_times
    description: "Fails on events that have a date but no time and are therefore left out on the day of their exposure, and on times that look like another zone's midnights."
    arguments:
      - {name: model, description: "conq_health, or a table with its columns."}
      - {name: max_fraction, description: "The largest fraction that passes."}
  - name: test_no_late_events
    description: "Fails on events that arrived more than lookback_days late."
    arguments:
      - {name: model, description: "conq_health, or a table with its columns."}
      - {name: max_events, description: "The most events that pass."}
