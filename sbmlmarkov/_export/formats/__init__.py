"""The formats beside SBML: Antimony, BioNetGen and StochKit."""
