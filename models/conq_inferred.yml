version: 2

models:
  - name: conq_inferred
    config:
      # As has_python_model, which YAML cannot call.
      enabled: >-
        {{ (true if var('conq_metrics', none) and var('conq_settings', none) is mapping
            and var('conq_settings').get('python_model') == true else false) | as_bool }}
    description: >-
      With `python_model: true`, the rows of all four result tables, computed once. Each result table takes its own rows
      and columns from here. Query conq_effects, conq_means, conq_timeline and conq_decisions instead.
    columns:
      - {name: result_table, description: "The model that the row belongs to. The columns of all four follow."}
