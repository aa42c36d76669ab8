"""From a network to SBML text."""
