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
    - {name: load_ms, model: page_loads, unit: user_id, time: loaded_at, value: load_ms, better: lower, cuped_days: 7}
    - {name: pages_per_user, model: page_loads, unit: user_id, time: loaded_at, per_unit: count, better: higher}

  conq_experiments:
    new_font: {control: serif, split: {serif: 80, sans: 20}}

  conq_settings:
    health_tests: error
