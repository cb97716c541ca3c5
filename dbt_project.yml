name: conq
version: "0.2.0"
config-version: 2
require-dbt-version: [">=1.10.5", "<3.0.0"]

model-paths: [models]
macro-paths: [macros]
# tests/ holds pytest files, which must not be loaded into a user's project.
test-paths: []

# It reports what has failed, and notes results that are out of date.
on-run-end: "{{ conq.after_failures(results) if results is defined else '' }}"
