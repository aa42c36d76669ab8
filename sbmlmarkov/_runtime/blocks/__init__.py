"""Hybrid simulation of a large model, in which a jump costs only what it changes.

Between jumps the flow falls into blocks that do not read each other, mostly one gene's mRNA and
protein. Each has a clock and a step of its own, and a jump restarts only those whose rates it
changes. A hazard that reads a flowing state is bounded from a bracket around that state. Jumps are
proposed at the bounds, and accepted with the probability of hazard over bound, so their times are
exact (Lewis and Shedler, 1979; Marchetti, Priami and Thanh, 2016).

A block is known by its first state, and `x` is a single run's states.
"""
