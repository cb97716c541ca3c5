version: 2

models:
  - name: conq_decisions
    config:
      enabled: >-
        {{ (var('conq_metrics', none) not in [none, []] and var('conq_settings', none) is mapping
            and var('conq_settings').get('python_model') == true) | as_bool }}
      meta:
        conq_settings: "{{ tojson(var('conq_settings', {})) | as_text }}"
    description: >-
      One row per treatment of an experiment with a primary or guardrails: its verdict.
      `conq infer` writes it on any warehouse; with `python_model: true` on DuckDB, this model does.
    columns:
      - {name: experiment, description: '{{ doc("conq_experiment") }}'}
      - {name: control, description: '{{ doc("conq_control") }}'}
      - {name: treatment, description: "The label of the arm that is compared with the control."}
      - {name: verdict, description: "check_health, worse, better, no_harm, keep_running or inconclusive."}
      - {name: reason, description: "Why, in words."}
      - {name: decided_on, description: "The day on which it was first reached, as text. Empty while it is open, or if no day is known."}
      - {name: day_number, description: "The day of the experiment, from 1."}
      - {name: planned_days, description: "The planned length in days."}
      - {name: decision_rules, description: "The primary, the guardrails and the accepted warnings, as JSON."}
