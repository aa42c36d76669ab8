"""Solving a system's ODE with SciPy, from event to event."""
