"""Any fault tree or block diagram, exactly, by a binary decision diagram for each independent module.

The cost follows the size of the diagrams, which depends on the order of the events and is exponential at worst.
docs/fault-trees.md describes the method, and docs/trace-rules/bdd.md the rows.
"""

from relstore.models import Tree
from relstore.solvers.problem import Outcome, Problem
from relstore.trace.recorder import Recorder
from relstore.trace.steps import Step


def solve(problem: Problem, recorder: Recorder) -> Outcome:
    from relstore.solvers.bdd.stages import solve_tree

    return solve_tree(problem, recorder)


def explain(tree: Tree, step: Step, context: str | None) -> str:
    if step.state is None:
        return ""
    return "order: " + ", ".join(tree.components[int(position)].name for position in step.state.split())
