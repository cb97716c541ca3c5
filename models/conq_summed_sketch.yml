version: 2

models:
  - name: conq_summed_sketch
    description: >-
      An internal step for conq_cdf: the counts of conq_sketch summed over the days, and the counts of the unit-level
      metrics. It is empty if no metric has a time or is unit-level. Do not build your own models on it.
