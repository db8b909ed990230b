"""CP-SAT on the search's budget, with its objective and bounds kept in exact integers."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..budget import OutOfReach
from ..compiled import Ints
from ..search import Search

# Bounds reach callbacks as floats, which are exact up to here.
_EXACT = 1 << 53


class Solver:
    """One model of the search's problem, or of a relaxation of it."""

    def __init__(self, search: Search) -> None:
        from ortools.sat.python import cp_model  # Slow to import, and most solves never need it.

        self.search, self.cp_model = search, cp_model
        self.model = cp_model.CpModel()
        self.objective: Any = None

    def weighted(self, variables: Sequence[Any], weights: Ints) -> Any:
        """A weighted sum."""
        return self.cp_model.LinearExpr.weighted_sum(variables, weights.tolist())

    def maximize(self, variables: Sequence[Any], lengths: Ints, least: int | None) -> None:
        """Look for the greatest length from `least` up to the search's bound."""
        self.objective = self.weighted(variables, lengths)
        self.model.maximize(self.objective)
        if least is not None:
            self.model.add_linear_constraint(self.objective, least, max(least, self.search.bound))

    def solve(self, on_solution: Callable[[Ints], None], **parameters: Any) -> Ints | None:
        """Solve to the end, and pass the bounds on. Gives an optimum's values, if there is one.

        It also ends as soon as the search is closed.
        """
        search, budget, cp_model = self.search, self.search.budget, self.cp_model
        solver, errors = cp_model.CpSolver(), []

        class Listener(cp_model.CpSolverSolutionCallback):  # type: ignore[name-defined]
            def on_solution_callback(self) -> None:
                try:
                    on_solution(np.array(self.response_proto.solution))
                except Exception as error:
                    errors.append(error)
                if errors or search.closed:
                    self.stop_search()

        def on_bound(bound: float) -> None:
            if abs(bound) < _EXACT:
                search.limit(int(np.ceil(bound)))

        solver.best_bound_callback = on_bound
        self._configure(solver.parameters, parameters)
        budget.check()
        budget.interrupters.append(solver.stop_search)
        try:
            status = solver.solve(self.model, Listener())
        finally:
            budget.interrupters.remove(solver.stop_search)
        if errors:
            raise errors[0]
        if status == cp_model.INFEASIBLE:
            search.close()
        elif status == cp_model.OPTIMAL:
            values = np.array(solver.response_proto.solution)
            on_solution(values)
            search.limit(solver.value(self.objective))
            return values
        elif not search.closed:
            budget.check()
            raise OutOfReach(f"CP-SAT gave up: {solver.solution_info() or status.name}")
        return None

    def _configure(self, parameters: Any, own: dict[str, Any]) -> None:
        settings = self.search.settings
        parameters.num_workers = settings.threads
        parameters.random_seed = settings.seed % (1 << 31)
        parameters.catch_sigint_signal = False
        parameters.absolute_gap_limit = 0  # Else lengths that round to one float count as equal.
        parameters.linearization_level = 2
        parameters.cp_model_presolve = False
        parameters.cp_model_probing_level = 0
        parameters.symmetry_level = 0
        parameters.num_workers = 1
        for name, value in own.items():
            setattr(parameters, name, value)
