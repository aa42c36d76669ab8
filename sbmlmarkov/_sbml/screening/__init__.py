"""Checking and mending the XML before libSBML sees it."""
