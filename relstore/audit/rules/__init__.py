"""One module a solver, written from its page in docs/trace-rules. Each has `prove(evidence) -> Totals`."""
