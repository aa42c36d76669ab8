"""Running stochastic ensembles, here or on a cluster."""
