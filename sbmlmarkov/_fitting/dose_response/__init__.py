"""Fitting binding sites to a dose-response curve."""
