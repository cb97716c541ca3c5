version: 2

models:
  - name: conq_health
    description: >-
      Who and what was counted, what was left out, and what looks wrong: one row per experiment, metric, arm and
      measure. A key that does not apply to a row is `(all)`.
    columns:
      - {name: experiment, description: '{{ doc("conq_experiment") }}'}
      - {name: metric, description: '{{ doc("conq_metric") }}'}
      - {name: variant, description: '{{ doc("conq_variant") }}'}
      - {name: measure, description: "What is measured, such as units, events, null_value or sample_ratio_p_value."}
      - {name: amount, description: "The count or the p-value. NULL in a row that only remarks on the setup."}
      - {name: fraction, description: "The amount as a part of its arm, or of the whole where the variant is (all). For weighted rows, the part of the arm's weight."}
      - {name: status, description: "ok, note or warn."}
      - {name: detail, description: "What a note or a warning means, and what to do about it."}
      - {name: compared_with, description: "In a check that compares arms, the control's label; otherwise empty."}
      - {name: gap, description: "How far the arm is from the control, as a fraction; for dominant_unit, that unit's share of the tail; for a count of weighted rows, their weight."}
      - {name: p_value, description: "The p-value of the gap."}
      - {name: kept_ratio, description: "The arm's events divided by the events that it would have at the control's rate. It is the more cautious bound of that ratio's confidence interval."}
      - {name: changed_on, description: "For split_changed, the day. For a sample ratio with phases, the phase's first day. For bad_day, up to three days with commas between them, the clearest first."}
      - {name: changed_for, description: "For split_changed, the period that begins on that day: day, week, or rest for all later days."}
      - {name: dominant_buckets, description: "For dominant_unit, the buckets (random groups of units) that hold that unit, with spaces between them; otherwise empty."}
    data_tests:
      - conq.sample_ratio:
          name: conq_sample_ratio
          config: &when_asked_for
            enabled: >-
              {{ (var('conq_settings', none) is mapping
                  and var('conq_settings').get('health_tests') in ['warn', 'error']) | as_bool }}
            severity: >-
              {{ 'error' if var('conq_settings', none) is mapping and var('conq_settings').get('health_tests') == 'error'
                  else 'warn' }}
      - conq.units_in_one_arm: {name: conq_units_in_one_arm, config: *when_asked_for}
      - conq.few_rows_left_out: {name: conq_few_rows_left_out, config: *when_asked_for}
      - conq.no_stale_units: {name: conq_no_stale_units, config: *when_asked_for}
      - conq.arms_have_events: {name: conq_arms_have_events, config: *when_asked_for}
      - conq.equal_loss: {name: conq_equal_loss, config: *when_asked_for}
      - conq.equal_activity: {name: conq_equal_activity, config: *when_asked_for}
      - conq.equal_participation: {name: conq_equal_participation, config: *when_asked_for}
      - conq.steady_split: {name: conq_steady_split, config: *when_asked_for}
      - conq.no_bad_day: {name: conq_no_bad_day, config: *when_asked_for}
      - conq.no_pre_exposure_bias: {name: conq_no_pre_exposure_bias, config: *when_asked_for}
      - conq.no_placeholder_values: {name: conq_no_placeholder_values, config: *when_asked_for}
      - conq.no_open_windows: {name: conq_no_open_windows, config: *when_asked_for}
      - conq.no_dominant_unit: {name: conq_no_dominant_unit, config: *when_asked_for}
      - conq.no_dates_against_times: {name: conq_no_dates_against_times, config: *when_asked_for}
      - conq.no_late_events: {name: conq_no_late_events, config: *when_asked_for}
