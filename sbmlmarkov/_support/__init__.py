"""Helpers that know nothing of models: errors, files, numbers, progress, plots and clusters."""
