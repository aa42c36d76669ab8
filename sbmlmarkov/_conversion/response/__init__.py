"""Comparing each promoter's stationary response with the term that it replaces."""
