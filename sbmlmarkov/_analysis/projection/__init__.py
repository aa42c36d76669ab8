"""The master equation on a finite set of states (Munsky and Khammash, 2006)."""
