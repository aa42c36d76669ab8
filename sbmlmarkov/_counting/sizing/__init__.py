"""Choosing the system size, and which variables are molecules at all."""
