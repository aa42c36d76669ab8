"""Answers from the Markov chain itself: distributions, moments and first-passage times."""
