"""The parts of the rules of `frontier`: its `reductions`, its `blocks`, and the `states` of a sweep."""
