"""From the CDF table to effects. Pure numpy and scipy: no SQL, files or printing."""

from conq_sql.inference.fdr import add_q_values
from conq_sql.inference.status import STATUSES
from conq_sql.inference.table import METHODS, infer_slices

__all__ = ["METHODS", "STATUSES", "add_q_values", "infer_slices"]
