"""What runs start from: overrides, values of their own, and the final state of earlier runs."""
