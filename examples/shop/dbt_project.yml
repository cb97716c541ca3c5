name: shop
profile: shop

models:
  shop:
    +materialized: table

vars:
  # How many days of made-up data exist so far. Raise it from run to run to watch conq load only the new ones.
  days: 14

  conq_exposures:
    model: exposures
    experiment: experiment
    unit: user_id
    variant: variant
    time: exposed_at
    by: [device]

  conq_metrics:
    - {name: load_ms, model: page_loads, unit: user_id, time: loaded_at, value: load_ms, value_unit: ms, better: lower, cuped_days: 7}
    - {name: pages_per_user, model: page_loads, unit: user_id, time: loaded_at, per_unit: count, better: higher}

  conq_experiments:
    "*":
      planned_days: 14
      primary: {metric: load_ms, quantile: 0.9}
      guardrails:
        - {metric: load_ms, quantile: 0.5, margin: 2}
        - {metric: pages_per_user, statistic: mean, margin: 10}
    preload: {split: {control: 80, early: 20}}

  conq_settings:
    health_tests: warn
