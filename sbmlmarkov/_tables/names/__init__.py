"""Tables whose rows are named, and which may hold no number at all."""
