version: 2

models:
  - name: conq_means
    config:
      enabled: >-
        {{ (var('conq_metrics', none) not in [none, []] and var('conq_settings', none) is mapping
            and var('conq_settings').get('python_model') == true) | as_bool }}
      meta:
        conq_settings: "{{ tojson(var('conq_settings', {})) | as_text }}"
    description: >-
      One row per treatment, metric, segment and statistic: the mean, and each share. `conq infer` writes it on any
      warehouse; with `python_model: true` on DuckDB, this model does. A number that is withheld is NULL.
    columns:
      - {name: experiment, description: '{{ doc("conq_experiment") }}'}
      - {name: metric, description: '{{ doc("conq_metric") }}'}
      - {name: dimension, description: '{{ doc("conq_dimension") }}'}
      - {name: segment, description: '{{ doc("conq_segment") }}'}
      - {name: control, description: '{{ doc("conq_control") }}'}
      - {name: treatment, description: "The label of the arm that is compared with the control."}
      - {name: statistic, description: "mean, share_nonzero or share_above."}
      - {name: threshold, description: "For share_above, the value that events are strictly above."}
      - {name: control_value, description: "The control's mean in the metric's units, or its share as a fraction."}
      - {name: treatment_value, description: "The same for the treatment."}
      - {name: abs_diff, description: "Treatment minus control."}
      - {name: abs_diff_low, description: "The lower end of abs_diff's interval."}
      - {name: abs_diff_high, description: "The upper end of abs_diff's interval."}
      - {name: pct_diff, description: "The same in percent of the control; 1.5 means 1.5%."}
      - {name: pct_diff_low, description: "The lower end of pct_diff's interval."}
      - {name: pct_diff_high, description: "The upper end of pct_diff's interval."}
      - {name: pct_diff_se, description: "The standard error of pct_diff."}
      - {name: p_value, description: "For this statistic alone. It is below alpha exactly when the interval excludes zero."}
      - {name: q_value, description: "The p-value after Benjamini-Hochberg, across the run's rows of this statistic and dimension."}
      - {name: control_events, description: "The control's events in this segment."}
      - {name: treatment_events, description: "The treatment's events in this segment."}
      - {name: status, description: "ok, or the reason to take care."}
      - {name: control_low, description: "The lower end of control_value's own interval."}
      - {name: control_high, description: "The upper end of control_value's own interval."}
      - {name: treatment_low, description: "The lower end of treatment_value's own interval."}
      - {name: treatment_high, description: "The upper end of treatment_value's own interval."}
      - {name: control_se, description: "The standard error of control_value, clustered by bucket."}
      - {name: treatment_se, description: "The standard error of treatment_value, clustered by bucket."}
      - {name: warnings, description: "The measures of conq_health that warn of this comparison, with spaces between them. Empty if there are none."}
      - {name: control_missing, description: "If a warning says that the control lacks events: the most that it may lack, as a fraction of what it should have."}
      - {name: treatment_missing, description: "The same for the treatment."}
      - {name: worst_case_low, description: "For a share, the lower end of abs_diff's interval whatever values the missing events had."}
      - {name: worst_case_high, description: "The upper end of that interval."}
      - {name: segments_p_value, description: "For a difference in the effect between this dimension's segments. NULL for overall."}
      - {name: variance_reduction, description: "The fraction of the effect's variance that CUPED removed."}
      - {name: cuped_status, description: "adjusted, or the reason that CUPED was not used. Empty where it was not asked for."}
      - {name: day_number, description: "The day of the experiment, from 1."}
      - {name: planned_days, description: "The planned length in days."}
      - {name: sequential_alpha, description: "The part of alpha that this day's look may spend."}
      - {name: sequential_pct_low, description: "The lower end of pct_diff's interval at that alpha, which holds on all planned days at once."}
      - {name: sequential_pct_high, description: "The upper end of that interval."}
      - {name: sequential_abs_low, description: "The lower end of the same interval for abs_diff."}
      - {name: sequential_abs_high, description: "The upper end of that interval."}
      - {name: finding_alpha, description: "The p-value below which the finding in words names this row; 0 where the quantiles speak alone."}
      - {name: alpha, description: "One minus the confidence level of the intervals."}
      - {name: better, description: '{{ doc("conq_better") }}'}
      - {name: as_of, description: '{{ doc("conq_as_of") }}'}
      - {name: per_unit, description: "sum, count, mean or max for a unit-level metric, and otherwise empty."}
      - {name: value_unit, description: "What the metric's values are in, such as ms, or empty."}
