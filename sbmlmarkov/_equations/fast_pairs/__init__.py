"""Holding fast reversible pairs at equilibrium (Cao, Gillespie and Petzold, 2005).

`pairs` finds the reactions that undo each other, and `groups` links them and names the totals that
they conserve. Given those totals, a group's species have a known distribution. `holding` rewrites
each other law as its mean over that distribution, with `polynomials` and `binding`, and `draws`
samples it for the results. Which pairs are fast enough is for the method to decide, from
`obstacles` and `relaxation`.
"""
