"""Designing each promoter's Markov chain, and writing it into the network."""
