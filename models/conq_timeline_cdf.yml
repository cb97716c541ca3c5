version: 2

models:
  - name: conq_timeline_cdf
    description: >-
      The whole population's CDF table as of each day of the experiments that have planned_days or a timeline, and otherwise
      empty. A run works out only the days whose stored rows or settings have changed.
    columns:
      - {name: experiment, description: '{{ doc("conq_experiment") }}'}
      - {name: metric, description: '{{ doc("conq_metric") }}'}
      - {name: dimension, description: '{{ doc("conq_dimension") }}'}
      - {name: segment, description: '{{ doc("conq_segment") }}'}
      - {name: variant, description: '{{ doc("conq_variant") }}'}
      - {name: as_of, description: "The last day counted."}
      - {name: basis, description: "A digest of the data and settings that the day's rows were computed from, and a mark of the run that wrote them."}
      - {name: salt, description: '{{ doc("conq_salt") }}'}
      - {name: hash_method, description: '{{ doc("conq_hash_method") }}'}
      - {name: warnings, description: "As in conq_cdf, for the last day of a plan that has passed. Otherwise empty."}
      - {name: bin, description: '{{ doc("conq_bin") }}'}
      - {name: events, description: "As in conq_cdf."}
      - {name: low, description: '{{ doc("conq_low") }}'}
      - {name: high, description: '{{ doc("conq_high") }}'}
      - {name: cdf, description: "As in conq_cdf."}
      - {name: cdf_se, description: "As in conq_cdf."}
      - {name: arm_events, description: "As in conq_cdf."}
      - {name: occupied_buckets, description: "As in conq_cdf."}
      - {name: effective_buckets, description: "As in conq_cdf."}
      - {name: variance_buckets, description: "As in conq_cdf."}
      - {name: replicates, description: "As in conq_cdf."}
      - {name: format_version, description: '{{ doc("conq_format_version") }}'}
      - {name: digits, description: '{{ doc("conq_digits") }}'}
      - {name: buckets, description: '{{ doc("conq_buckets") }}'}
      - {name: kept_ratio, description: "As in conq_cdf."}
      - {name: mean, description: "As in conq_cdf."}
      - {name: mean_se, description: "As in conq_cdf."}
      - {name: mean_guessed, description: "As in conq_cdf."}
      - {name: share_nonzero, description: "As in conq_cdf."}
      - {name: share_nonzero_se, description: "As in conq_cdf."}
      - {name: gaps, description: "As in conq_cdf."}
      - {name: basis_rows, description: "How many rows were written with this value of basis. If the day now has a different number of rows, conq computes it again."}
