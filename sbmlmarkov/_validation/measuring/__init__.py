"""The statistics behind the checks: behaviours, their measures, and distances between ensembles."""
