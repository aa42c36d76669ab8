"""From a libSBML document to a network."""
