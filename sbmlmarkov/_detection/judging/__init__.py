"""Telling genes from look-alikes by the model's names, annotations and structure."""
