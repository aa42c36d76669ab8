"""The part of a model that a question depends on, as a Markov jump process in arrays."""
