"""The checker: it proves a stored run right from its rows, and shares no code with the solvers.

Read it in this order: `verdict` (the whole procedure), `stored_model` and `chances` (the model, decoded afresh),
`evidence` (what a solver's rules are given), `walk`, and then the one module in `rules` for the run's solver.
"""
