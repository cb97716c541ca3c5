version: 2

models:
  - name: conq_setup
    description: >-
      One row with what `conq infer` needs to know about the project when it runs outside dbt: its settings, and the
      names of its tables. A name leaves out the database and the schema where they are this table's own. If the project
      sets max_statement_size, a last column has it.
    columns:
      - {name: quantiles, description: "The setting quantiles, as text."}
      - {name: alpha, description: "The setting alpha."}
      - {name: method, description: "The setting method."}
      - {name: conq_cdf, description: "The name of that model's table."}
      - {name: conq_health, description: "The name of that model's table."}
      - {name: conq_timeline_cdf, description: "The name of that model's table."}
      - {name: conq_effects, description: "The name of that model's table."}
      - {name: conq_means, description: "The name of that model's table."}
      - {name: conq_timeline, description: "The name of that model's table."}
      - {name: conq_decisions, description: "The name of that model's table."}
