"""HTML: the report and the notebook view."""
