version: 2

models:
  - name: conq_timeline
    config:
      enabled: >-
        {{ (var('conq_metrics', none) not in [none, []] and var('conq_settings', none) is mapping
            and var('conq_settings').get('python_model') == true) | as_bool }}
      meta:
        conq_settings: "{{ tojson(var('conq_settings', {})) | as_text }}"
    description: >-
      One row per treatment, metric, day, and key quantile or statistic: the whole population's result as of that day.
      `conq infer` writes it on any warehouse; with `python_model: true` on DuckDB, this model does.
    columns:
      - {name: experiment, description: '{{ doc("conq_experiment") }}'}
      - {name: metric, description: '{{ doc("conq_metric") }}'}
      - {name: dimension, description: '{{ doc("conq_dimension") }}'}
      - {name: segment, description: '{{ doc("conq_segment") }}'}
      - {name: control, description: '{{ doc("conq_control") }}'}
      - {name: treatment, description: "The label of the arm that is compared with the control."}
      - {name: day, description: "The last UTC day counted, as text such as 2026-03-14."}
      - {name: quantile, description: "The quantile, as a fraction; NULL in the row of a statistic."}
      - {name: statistic, description: "mean, share_nonzero or share_above; empty in the row of a quantile."}
      - {name: threshold, description: "For share_above, the value that events are strictly above."}
      - {name: control_value, description: "The control's quantile, mean or share."}
      - {name: treatment_value, description: "The same for the treatment."}
      - {name: abs_diff, description: "Treatment minus control."}
      - {name: abs_diff_low, description: "The lower end of abs_diff's interval."}
      - {name: abs_diff_high, description: "The upper end of abs_diff's interval."}
      - {name: pct_diff, description: "The same in percent of the control; 1.5 means 1.5%."}
      - {name: pct_diff_low, description: "The lower end of pct_diff's interval."}
      - {name: pct_diff_high, description: "The upper end of pct_diff's interval."}
      - {name: p_value, description: "For this quantile alone. It is below alpha exactly when the interval excludes zero."}
      - {name: control_events, description: "The control's events in this segment."}
      - {name: treatment_events, description: "The treatment's events in this segment."}
      - {name: status, description: "ok, or the reason to take care."}
      - {name: warnings, description: "The measures of conq_health that warn of this comparison today."}
      - {name: variance_reduction, description: "The fraction of the effect's variance that CUPED removed."}
      - {name: cuped_status, description: "adjusted, or the reason that CUPED was not used. Empty where it was not asked for."}
      - {name: day_number, description: "The day of the experiment, from 1."}
      - {name: planned_days, description: "The planned length in days."}
      - {name: sequential_alpha, description: "The part of alpha that this day's look may spend."}
      - {name: sequential_pct_low, description: "The lower end of pct_diff's interval at that alpha, which holds on all planned days at once."}
      - {name: sequential_pct_high, description: "The upper end of that interval."}
      - {name: sequential_abs_low, description: "The lower end of the same interval for abs_diff."}
      - {name: sequential_abs_high, description: "The upper end of that interval."}
