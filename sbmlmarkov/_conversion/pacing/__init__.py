"""Speeding up each promoter until the noise that it adds is of the usual size."""
