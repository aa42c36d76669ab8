"""Choosing how fast each promoter switches."""
