"""Running the simulations of a validation within its budget of time."""
