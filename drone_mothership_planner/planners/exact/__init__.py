"""Small missions, with proof. There is a model for each kind of mission that a paper solves exactly.

A plan is `optimal` only if the search finished and the model is exact for the mission's settings.
Otherwise it is `feasible`, and a notice says why.
"""
