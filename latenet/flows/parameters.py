"""What tunes the search for deliveries. No value here can make a plan wrong or a bound false."""

from dataclasses import dataclass


@dataclass(slots=True)
class FlowParameters:
    """The choice between the kernels and the LP, and the min-cost flow for a mix of sizes."""

    few_routes: int = 2_000  # with fewer, a solver is done before the kernels would be loaded
    many_routes: int = 100_000  # with more, even one schedule is priced by the kernels
    few_columns: int = 50_000  # with more routes, the LP of a schedule is built on
    first_columns: int = 24  # so many for each order, and then on those that would lower its cost
    most_work: float = 4e8  # sites³ × periods × delays² up to which many schedules can be priced
    surcharge: float = 300.0  # on demand that cannot be met, in multiples of the average cost per unit
    row_surcharge: float = 0.1  # of that, on the breach of a priced rule,
    proof_surcharge: float = 300.0  # and when it is to be proven that a breach cannot be avoided
    lean: float = 0.3  # where an order's price is put in its optimal range, from 0 at the lowest to 1
    work_per_call: int = 300_000_000  # steps of the exact search between two looks at the deadline,
    optional_work: float = 1.5e9  # and in all, where a rough answer will do
    newton_steps: int = 40
    blur: float = 0.25  # the smoothing, as a share of the usual difference between an order's best routes
    first_damping: float = 1e-3
    neighbour_damping: float = 0.15  # holds the capacity prices of one period together
    drift_damping: float = 0.2  # slows them where the whole period is out of balance


@dataclass(slots=True)
class ReroutingParameters:
    """The min-cost flow that follows a schedule as it changes."""

    open_choices: int = 5  # an order keeps its routes up to this many open sites
    closed_price: float = 0.8  # a closed site is ranked at this share of its period's usual capacity price
    work_per_call: int = 20_000_000  # in arcs, between two looks at the deadline


@dataclass(slots=True)
class FittingParameters:
    """The MIPs that fit deliveries to Whole batches and Single source."""

    few_routes: int = 1_500  # a MIP with fewer keeps them all, and is searched to the end
    choices: tuple[int, ...] = (4, 10)  # of routes or sites, for each order in turn, before all are tried
    nodes: int = 30
    routes_in_full: int = 8_000  # up to so many, a schedule's deliveries are searched for a bound too,
    nodes_in_full: int = 300  # with so many nodes


FLOWS = FlowParameters()
REROUTING = ReroutingParameters()
FITTING = FittingParameters()
