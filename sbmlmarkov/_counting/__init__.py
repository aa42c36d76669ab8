"""From a network in any units to one in molecule counts. It knows nothing of promoter design."""
