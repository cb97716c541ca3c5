version: 2

models:
  - name: conq_health_counts
    description: >-
      An internal step for conq_health: the counts that the health checks need from the stored days, in one small table.
      Do not build your own models on it.
