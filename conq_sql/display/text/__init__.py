"""Findings in words, and the tables of the terminal."""
