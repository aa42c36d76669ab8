"""The past that `delay()` reads: how it is kept, and how a run follows it."""
