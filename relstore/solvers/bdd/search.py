"""Finding for each module an order under which its diagram fits, by racing heuristics under growing budgets."""

from collections import deque
from collections.abc import Callable, Iterable

from oxidd.bdd import BDDFunction

from relstore.solvers.bdd.diagram import Diagram, exported
from relstore.solvers.bdd.modules import Module
from relstore.solvers.bdd.orders import HEURISTICS, smallest_first
from relstore.solvers.bdd.workspace import CollectingWorkspace, Workspace

_FIRST_BUDGET = 1 << 15
_NODES_AN_INPUT = 4
_GROWTH = 4
# How many orders go on after each round. After the last, the leader has all the memory.
_SURVIVORS = (4, 3, 2, 2, 1)


class Search:
    def __init__(self, max_nodes: int, check: Callable[[], None]) -> None:
        self._max_nodes = max_nodes
        self._check = check
        self.diagrams: dict[int, Diagram] = {}
        # Modules that turned out always to work (True) or always to fail.
        self.constants: dict[int, bool] = {}

    def run(self, modules: Iterable[Module]) -> bool:
        """Fill in `diagrams`, inner modules first. False if some module fits under no order."""
        waiting = deque(modules)
        while waiting:
            self._take_easy(waiting)
            if waiting and not self._race(waiting.popleft()):
                return False
        return True

    def _take_easy(self, waiting: deque[Module]) -> None:
        """Most modules are tiny, so they share a workspace and the cheapest order until one fills it."""
        workspace = Workspace(self._first_budget(sum(module.size for module in waiting)), self._check)
        built = []
        while waiting:
            order = smallest_first(waiting[0])
            function = self._build(workspace, waiting[0], order)
            if function is None:
                break
            built.append((waiting.popleft().top, function, order))
        if built:
            tops, functions, orders = zip(*built, strict=True)
            self.diagrams.update(zip(tops, exported(functions, orders), strict=True))

    def _race(self, module: Module) -> bool:
        orders: Iterable[list[int]] = (heuristic(module) for heuristic in HEURISTICS)
        budget = self._first_budget(module.size)
        for survivors in _SURVIVORS:
            losers = []
            for order in orders:
                workspace = Workspace(budget, self._check)
                if self._finish(workspace, module, order):
                    return True
                losers.append((len(workspace.history), -max(workspace.history, default=0), order))
            # The leaders got furthest, and among those, with the fewest nodes.
            orders = [order for _, _, order in sorted(losers, reverse=True)[:survivors]]
            budget *= _GROWTH
            if budget > self._max_nodes:
                break
        return self._finish(CollectingWorkspace(self._max_nodes, self._check), module, next(iter(orders)))

    def _finish(self, workspace: Workspace, module: Module, order: list[int]) -> bool:
        function = self._build(workspace, module, order)
        if function is not None:
            [self.diagrams[module.top]] = exported([function], [order])
        return function is not None

    def _build(self, workspace: Workspace, module: Module, order: list[int]) -> BDDFunction | None:
        function = workspace.build(module, order, self.constants)
        if function is not None and function.node_var() is None:
            self.constants[module.top] = function.valid()
        return function

    def _first_budget(self, size: int) -> int:
        return min(_FIRST_BUDGET + _NODES_AN_INPUT * size, self._max_nodes)
