"""Equations for means and covariances."""
