version: 2

models:
  - name: conq_manifest
    description: >-
      The state of conq's history: which run holds each metric, experiment and day, under which definition, and how far
      each metric is loaded in each experiment. Building this model loads the new days. Rows are only ever appended, and
      for each key the row of the latest run is the current one.
    columns:
      - {name: run_id, description: '{{ doc("conq_run_id") }}'}
      - {name: kind, description: "What the row describes: day (one stored day); series (how far one metric is loaded in one experiment); started, committed or cleaned (a whole run); or erased (an experiment that conq.erase_units altered)."}
      - {name: part, description: "events or exposures."}
      - {name: metric, description: "The metric; (all) for the exposures."}
      - {name: experiment, description: "The experiment; (all) for the rows that belong to none, and for the experiments that have no series row of their own."}
      - {name: event_day, description: "In a day row, the day, in the time_zone."}
      - {name: definition, description: "A digest of which rows count and of their values. Empty once the metric or the experiment is pruned or renamed."}
      - {name: layout, description: "The kind of rows and the settings that they were made with."}
      - {name: features, description: "A word for each thing that the rows are broken down by, such as a dimension."}
      - {name: rules, description: "The experiment's window, start and match_by_day, as far as it has them."}
      - {name: stored_rows, description: "The day's rows in the history; 0 if it is now empty."}
      - {name: events, description: "The day's events or exposures that count."}
      - {name: left_out, description: "The day's rows that were left out."}
      - {name: source_rows, description: "The rows that the source had on that day."}
      - {name: first_us, description: "For exposures stored in format 1, the time of the day's first exposure, in microseconds since 1970."}
      - {name: loaded_by, description: "The run that last loaded this metric in this experiment."}
      - {name: watermark, description: "The last day loaded, from which the lookback is counted."}
      - {name: open_from, description: "The first day that the next run reads again."}
      - {name: reload_from, description: "The first day that was loaded while the source lacked some exposures."}
      - {name: accepted_through, description: "The last day that keep_sealed kept as it was counted under an earlier configuration."}
      - {name: ends_on, description: "The experiment's end when this metric was last loaded."}
      - {name: unread_from, description: "The first day after ends_on that expired without being stored."}
      - {name: unread_through, description: "The last day after ends_on that expired without being stored."}
      - {name: missing_days, description: "The days that had expired before they could be loaded."}
      - {name: late_rows, description: "The rows that arrived more than lookback_days late, if late_events is on."}
      - {name: retired, description: "1 for an experiment that was taken out of the exposures."}
      - {name: format_version, description: '{{ doc("conq_format_version") }}'}
      - {name: digits, description: '{{ doc("conq_digits") }}'}
      - {name: buckets, description: '{{ doc("conq_buckets") }}'}
      - {name: salt, description: '{{ doc("conq_salt") }}'}
      - {name: hash_method, description: '{{ doc("conq_hash_method") }}'}
      - {name: checksum, description: "In a day row of the exposures, a checksum of the source's rows."}
      - {name: day_checksums, description: "In a series row, checksums of what the latest days were counted from."}
      - {name: emptied_days, description: "In a series row, the days that lost most of their rows, which every run counts again."}
      - {name: sample_rows, description: "In a day row, checksums of the unit and time of two of the source's rows, by which conq notices if the source's times have shifted."}
      - {name: late_from, description: "The first day that has any of the late_rows."}
      - {name: fixed_times, description: "In a series row, the minutes of the day at which nearly all of the metric's events lie, or the word varied."}
