version: 2

models:
  - name: conq_decisions
    description: >-
      One row per treatment of an experiment with a primary or guardrails: its verdict.
      It is empty until `conq infer` or the Python model fills it.
    # The table is created from this list.
    columns:
      - {name: experiment, data_type: text, description: '{{ doc("conq_experiment") }}'}
      - {name: control, data_type: text, description: '{{ doc("conq_control") }}'}
      - {name: treatment, data_type: text, description: "The label of the arm that is compared with the control."}
      - {name: verdict, data_type: text, description: "check_health, worse, better, no_harm, keep_running or inconclusive."}
      - {name: reason, data_type: text, description: "The reason for the verdict, in words."}
      - {name: decided_on, data_type: text, description: "The day on which the verdict was first reached, as text. Empty while the experiment is undecided, or if no day is known."}
      - {name: day_number, data_type: float, description: "The day of the experiment, from 1."}
      - {name: planned_days, data_type: float, description: "The planned length in days."}
      - {name: decision_rules, data_type: text, description: "The primary, the guardrails and the accepted warnings, as JSON."}
      - {name: rule_states, data_type: text, description: "A word for each of those rules, in their order: met, broken, open or in_doubt."}
