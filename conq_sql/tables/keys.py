"""The columns that name a row, and the labels that conq gives. macros/core/keys.sql has the same for SQL."""

# The events whose arms are compared with each other.
SLICE_KEY = ("experiment", "metric", "dimension", "segment")
ARM_KEY = (*SLICE_KEY, "variant")
COMPARISON_KEY = (*SLICE_KEY, "control", "treatment")
# In an A/A check each split is an experiment, and the results are over all of them.
AA_SLICE_KEY = tuple(name for name in SLICE_KEY if name != "experiment")
HEALTH_KEY = ("experiment", "metric", "variant", "measure")

# The dimension and the segment of the whole population.
OVERALL = "overall"
# Opens the dimension of the slices that a CDF table has for a verdict alone.
WITHOUT_DOMINANT_UNIT = "(without dominant unit) "
# The dimension under which it has a stratified metric's whole population without its strata.
UNSTRATIFIED = "(unstratified)"
# The segment that holds the smallest ones, past `max_segments`.
OTHER = "(other)"
# The built-in dimension, and its segments in order.
DAYS_SINCE_EXPOSURE = "days_since_exposure"
DAY_SPANS = ("0", "1", "2-3", "4-7", "8-14", "15+")
# The quantiles that lists, cards and timelines show.
KEY_LEVELS = (0.5, 0.9, 0.99)
# The experiment of a job that names none.
DEFAULT_EXPERIMENT = "default"
# A key that does not apply to a row.
EVERYONE = "(all)"
