"""Each check of a report."""
