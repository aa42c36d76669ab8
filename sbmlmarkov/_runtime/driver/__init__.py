"""The Python side of a simulation: it starts runs, calls the kernels and collects the samples."""
