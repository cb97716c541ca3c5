version: 2

models:
  - name: conq_health_counts
    description: >-
      A step towards conq_health, not for your own models: all that the checks need of the history, packed into one small table.
