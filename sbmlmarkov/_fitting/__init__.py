"""Promoter parameters from data."""
