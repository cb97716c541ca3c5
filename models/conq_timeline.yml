version: 2

models:
  - name: conq_timeline
    description: >-
      One row per treatment, metric, day, and key quantile or statistic: the whole population's result as of that day.
      It is empty until `conq infer` or the Python model fills it.
    # The table is created from this list.
    columns:
      - {name: experiment, data_type: text, description: '{{ doc("conq_experiment") }}'}
      - {name: metric, data_type: text, description: '{{ doc("conq_metric") }}'}
      - {name: dimension, data_type: text, description: '{{ doc("conq_dimension") }}'}
      - {name: segment, data_type: text, description: '{{ doc("conq_segment") }}'}
      - {name: control, data_type: text, description: '{{ doc("conq_control") }}'}
      - {name: treatment, data_type: text, description: "The label of the arm that is compared with the control."}
      - {name: day, data_type: text, description: "The last day counted, as text such as 2026-03-14."}
      - {name: quantile, data_type: float, description: "The quantile, as a fraction; NULL in the row of a statistic."}
      - {name: statistic, data_type: text, description: "mean, share_nonzero or share_above; empty in the row of a quantile."}
      - {name: threshold, data_type: float, description: "For share_above, the value that events are strictly above."}
      - {name: control_value, data_type: float, description: "The control's quantile, mean or share."}
      - {name: treatment_value, data_type: float, description: "The treatment's quantile, mean or share."}
      - {name: abs_diff, data_type: float, description: "Treatment minus control."}
      - {name: abs_diff_low, data_type: float, description: "The lower end of abs_diff's interval."}
      - {name: abs_diff_high, data_type: float, description: "The upper end of abs_diff's interval."}
      - {name: pct_diff, data_type: float, description: "Treatment minus control, in percent of the control; 1.5 means 1.5%."}
      - {name: pct_diff_low, data_type: float, description: "The lower end of pct_diff's interval."}
      - {name: pct_diff_high, data_type: float, description: "The upper end of pct_diff's interval."}
      - {name: p_value, data_type: float, description: "The p-value for this quantile or statistic alone. It is below alpha exactly when the interval excludes zero."}
      - {name: control_events, data_type: integer, description: "The control's events in this segment."}
      - {name: treatment_events, data_type: integer, description: "The treatment's events in this segment."}
      - {name: status, data_type: text, description: "ok, or the reason to take care, such as few_units for a canary. docs/reference/troubleshooting.md lists them."}
      - {name: warnings, data_type: text, description: "This comparison's current health warnings, as measures of conq_health."}
      - {name: variance_reduction, data_type: float, description: "The fraction of the effect's variance that CUPED removed."}
      - {name: cuped_status, data_type: text, description: "adjusted, or the reason that CUPED was not used. Empty where it was not asked for."}
      - {name: day_number, data_type: float, description: "The day of the experiment, from 1."}
      - {name: planned_days, data_type: float, description: "The planned length in days."}
      - {name: sequential_alpha, data_type: float, description: "The stricter alpha for this day, which makes it safe to read the result on every planned day."}
      - {name: sequential_pct_low, data_type: float, description: "The lower end of pct_diff's interval at sequential_alpha, which holds on all planned days at once."}
      - {name: sequential_pct_high, data_type: float, description: "The upper end of that interval."}
      - {name: sequential_abs_low, data_type: float, description: "The lower end of the same interval for abs_diff."}
      - {name: sequential_abs_high, data_type: float, description: "The upper end of that interval."}
