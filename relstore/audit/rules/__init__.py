"""One module a solver, written from its page in docs/trace-rules. Each has `prove(evidence) -> Totals`.

Every module here is taken for a solver's rules, so their helpers are in packages: `NAME_parts` for those of one solver,
and `shared` for those of several.
"""
