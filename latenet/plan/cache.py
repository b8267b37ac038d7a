"""Computes something once for each plan."""

from collections.abc import Callable
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

from latenet.plan.plan import Plan

Made = TypeVar("Made")


class OncePerPlan(Generic[Made]):
    """Keeps what a function makes of a plan for as long as the plan lives. That must not refer to the plan."""

    def __init__(self, make: Callable[[Plan], Made]) -> None:
        self._make = make
        self._made: WeakKeyDictionary[Plan, Made] = WeakKeyDictionary()

    def __call__(self, plan: Plan) -> Made:
        if plan not in self._made:
            self._made[plan] = self._make(plan)
        return self._made[plan]

    def share(self, plan: Plan, other: Plan) -> None:
        """For another plan that differs in nothing that it is made from."""
        self._made[other] = self(plan)

    def keep(self, plan: Plan, made: Made) -> None:
        """In place of what the function would make."""
        self._made[plan] = made
