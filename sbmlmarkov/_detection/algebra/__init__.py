"""Reading one rate law as a partition function: weights of states, and their activities."""
