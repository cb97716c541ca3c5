version: 2

models:
  - name: conq_timeline_cdf
    description: >-
      The whole population's CDF table as of each day of the experiments that have planned_days or a timeline, and otherwise
      empty. Its other columns are those of conq_cdf. A run works out only the days whose stored rows or settings have changed.
    columns:
      - {name: as_of, description: "The last day counted."}
      - {name: basis, description: "A digest of all that the day's rows rest on."}
      - {name: warnings, description: "As in conq_cdf, for the last day of a plan that has passed. Otherwise empty."}
