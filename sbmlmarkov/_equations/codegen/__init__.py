"""Turning formulas into Python code, for numpy and for the kernels."""
