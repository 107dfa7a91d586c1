"""The parts of the rules of `bdd`: canonical Boolean `functions`, and the `tree_function` of a stored tree."""
