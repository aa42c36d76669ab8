"""From a file, an archive or text to a libSBML document."""
