"""One step of the flow, with an error estimate and an interpolant."""
