"""The answers, as users see them."""
