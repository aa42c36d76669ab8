"""Reading one rate law as a partition function: weights of states, and their activities.

`reading.read_law` takes `V x^2 / (K^2 + x^2) - d P` through these steps:

    summands      two summands, `V x^2 / (K^2 + x^2)` and `-d P`
    polynomials   the first is the coefficient V times the monomial x^2 S^-1, with S = K^2 + x^2
    sites         S is K^2 times one site group, whose states have the weights 1 and x^2 / K^2
    quotients     the numerator's x^2 belongs to the second state, and gives it the activity V
    reading       that is the one output, and `-d P` is the remainder
    verification  output plus remainder must equal the law at random levels of x and P

`gates.read_gates` splits a law with many regulators into factors, and has each read in this way.
"""
