"""From a table of regulations to a network with Hill functions."""
