"""Fitting a two-state promoter to single-cell mRNA counts."""
