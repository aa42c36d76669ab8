"""Fitting a sequential assembly chain to ChEC-seq dwell times."""
