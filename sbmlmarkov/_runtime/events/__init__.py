"""SBML's events and timed discontinuities, in numpy, for the ODE solver and the kernels alike."""
