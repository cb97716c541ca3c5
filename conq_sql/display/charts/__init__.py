"""Vega-Lite charts, for the report and for figures."""
