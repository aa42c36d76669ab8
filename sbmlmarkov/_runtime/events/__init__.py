"""What a run does when it pauses: SBML's events, and finding its next timed discontinuity.

The functions take one run, in plain Python on floats and arrays. The ODE solver calls them as they
are, and a kernel compiles them, so the rules are stated once.
"""
