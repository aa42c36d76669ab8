"""What the user can decide about a conversion, as keywords or in a config file."""
