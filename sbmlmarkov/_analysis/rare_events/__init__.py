"""Sampling a passage that plain runs would never show."""
