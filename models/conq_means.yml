version: 2

models:
  - name: conq_means
    description: >-
      One row per treatment, metric, segment and statistic: the mean, and each share. A number is NULL if conq cannot
      give it reliably; status says why. The table is empty until `conq infer` or the Python model fills it.
    # The table is created from this list.
    columns:
      - {name: experiment, data_type: text, description: '{{ doc("conq_experiment") }}'}
      - {name: metric, data_type: text, description: '{{ doc("conq_metric") }}'}
      - {name: dimension, data_type: text, description: '{{ doc("conq_dimension") }}'}
      - {name: segment, data_type: text, description: '{{ doc("conq_segment") }}'}
      - {name: control, data_type: text, description: '{{ doc("conq_control") }}'}
      - {name: treatment, data_type: text, description: "The label of the arm that is compared with the control."}
      - {name: statistic, data_type: text, description: "mean, share_nonzero or share_above."}
      - {name: threshold, data_type: float, description: "For share_above, the value that events are strictly above."}
      - {name: control_value, data_type: float, description: "The control's mean in the metric's units, or its share as a fraction."}
      - {name: treatment_value, data_type: float, description: "The treatment's mean in the metric's units, or its share as a fraction."}
      - {name: abs_diff, data_type: float, description: "Treatment minus control."}
      - {name: abs_diff_low, data_type: float, description: "The lower end of abs_diff's interval."}
      - {name: abs_diff_high, data_type: float, description: "The upper end of abs_diff's interval."}
      - {name: pct_diff, data_type: float, description: "Treatment minus control, in percent of the control; 1.5 means 1.5%."}
      - {name: pct_diff_low, data_type: float, description: "The lower end of pct_diff's interval."}
      - {name: pct_diff_high, data_type: float, description: "The upper end of pct_diff's interval."}
      - {name: pct_diff_se, data_type: float, description: "The standard error of pct_diff."}
      - {name: p_value, data_type: float, description: "The p-value for this statistic alone. It is below alpha exactly when the interval excludes zero."}
      - {name: q_value, data_type: float, description: "The p-value corrected for multiple testing (Benjamini-Hochberg), across the run's rows of this statistic and dimension."}
      - {name: control_events, data_type: integer, description: "The control's events in this segment."}
      - {name: treatment_events, data_type: integer, description: "The treatment's events in this segment."}
      - {name: status, data_type: text, description: "ok, or the reason to take care, such as few_units for a canary. docs/reference/troubleshooting.md lists them."}
      - {name: control_low, data_type: float, description: "The lower end of control_value's own interval."}
      - {name: control_high, data_type: float, description: "The upper end of control_value's own interval."}
      - {name: treatment_low, data_type: float, description: "The lower end of treatment_value's own interval."}
      - {name: treatment_high, data_type: float, description: "The upper end of treatment_value's own interval."}
      - {name: control_se, data_type: float, description: "The standard error of control_value, clustered by bucket."}
      - {name: treatment_se, data_type: float, description: "The standard error of treatment_value, clustered by bucket."}
      - {name: warnings, data_type: text, description: "This comparison's health warnings, as measures of conq_health with spaces between them. Empty if there are none."}
      - {name: control_missing, data_type: float, description: "If a health check finds that the control lacks events: the most that it may lack, as a fraction of what it should have."}
      - {name: treatment_missing, data_type: float, description: "As control_missing, for the treatment."}
      - {name: worst_case_low, data_type: float, description: "For a share, the lower end of abs_diff's interval whatever values the missing events had."}
      - {name: worst_case_high, data_type: float, description: "The upper end of that interval."}
      - {name: segments_p_value, data_type: float, description: "The p-value for a difference in the effect between this dimension's segments. NULL for overall."}
      - {name: variance_reduction, data_type: float, description: "The fraction of the effect's variance that CUPED removed."}
      - {name: cuped_status, data_type: text, description: "adjusted, or the reason that CUPED was not used. Empty where it was not asked for."}
      - {name: day_number, data_type: float, description: "The day of the experiment, from 1."}
      - {name: planned_days, data_type: float, description: "The planned length in days."}
      - {name: sequential_alpha, data_type: float, description: "The stricter alpha for this day, which makes it safe to read the result on every planned day."}
      - {name: sequential_pct_low, data_type: float, description: "The lower end of pct_diff's interval at sequential_alpha, which holds on all planned days at once."}
      - {name: sequential_pct_high, data_type: float, description: "The upper end of that interval."}
      - {name: sequential_abs_low, data_type: float, description: "The lower end of the same interval for abs_diff."}
      - {name: sequential_abs_high, data_type: float, description: "The upper end of that interval."}
      - {name: finding_alpha, data_type: float, description: "The written finding mentions this row if its p-value is below this number. 0 if the finding uses only the quantiles."}
      - {name: alpha, data_type: float, description: "One minus the confidence level of the intervals."}
      - {name: better, data_type: text, description: '{{ doc("conq_better") }}'}
      - {name: as_of, data_type: text, description: '{{ doc("conq_as_of") }}'}
      - {name: per_unit, data_type: text, description: "sum, count, mean or max for a unit-level metric, and otherwise empty."}
      - {name: value_unit, data_type: text, description: "What the metric's values are in, such as ms, or empty."}
      - {name: value_kind, data_type: text, description: "ratio for a metric with a denominator, whose mean is the ratio of the two sums; histogram for one with value_low and value_high; otherwise empty."}
      - {name: control_share, data_type: float, description: "The segment's share of the control's events. NULL for overall."}
      - {name: treatment_share, data_type: float, description: "The segment's share of the treatment's events."}
      - {name: unstratified_abs_diff, data_type: float, description: "With stratify_by or phases, for overall: what abs_diff would be without the strata."}
      - {name: unstratified_pct_diff, data_type: float, description: "What pct_diff would be without the strata."}
      - {name: unstratified_pct_diff_low, data_type: float, description: "The lower end of the confidence interval of unstratified_pct_diff."}
      - {name: unstratified_pct_diff_high, data_type: float, description: "The upper end of that interval."}
