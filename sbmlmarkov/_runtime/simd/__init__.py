"""Numba types that hold several runs in SIMD registers. Only these lean on numba's internals."""
