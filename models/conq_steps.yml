version: 2

models:
  - name: conq_summed_sketch
    description: >-
      A step towards conq_cdf, not for your own models: the sketch summed over the days, with that of the unit-level metrics.
      It is empty where no metric has a time or is unit-level.
  - name: conq_health_counts
    description: >-
      A step towards conq_health, not for your own models: all that the checks need of the history, packed into one small table.
