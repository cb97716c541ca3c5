version: 2

models:
  - name: conq_summed_sketch
    description: >-
      A step towards conq_cdf, not for your own models: the sketch summed over the days, with that of the unit-level metrics.
      It is empty where no metric has a time or is unit-level.
