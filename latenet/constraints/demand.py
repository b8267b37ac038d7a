"""Demand: every order is delivered or, where it may be, left unserved."""

import numpy as np

from latenet.constraints.rows import ROUTES, UNSERVED, Rows, Terms
from latenet.plan.arrays import Flags
from latenet.plan.plan import Plan
from latenet.plan.routes import Routes


def demand_rows(plan: Plan, routes: Routes, among: Flags) -> Rows:
    """Correia–Melo (10) and (11); Jena (2). A row for each order that is `among` these."""
    orders, row = plan.orders, np.cumsum(among) - 1
    keys = np.column_stack([orders.customer, orders.product, orders.period])[among]
    terms = {
        ROUTES: Terms.of(row[routes.order], np.arange(len(routes)), among[routes.order]),
        UNSERVED: Terms.of(row, np.arange(len(orders)), among),
    }
    return Rows("demand_is_met", keys, terms, orders.quantity[among], orders.quantity[among], keys[:, 2])
