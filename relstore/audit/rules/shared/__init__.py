"""What the rules of several solvers share: `capacities` for a demand, `value_rows`, and `source_sets`."""
