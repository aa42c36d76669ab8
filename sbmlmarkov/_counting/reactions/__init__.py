"""Making rate laws safe to fire one molecule at a time."""
