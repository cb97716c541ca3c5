"""Runs a job: binds it to its inputs, runs the stages and assembles the result."""
