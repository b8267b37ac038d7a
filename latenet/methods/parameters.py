"""What tunes the methods. No value here can make a plan wrong or a bound false.

Work is counted in simplex steps, routes or arcs rather than in seconds, which gives the same answer in every run.
"""

from dataclasses import dataclass


@dataclass(slots=True)
class ChoiceParameters:
    """What `auto` runs. benchmarks/choice.py has the measurements."""

    small_plan: int = 800  # up to so many deliveries by size, and
    few_moves: int = 600  # so many moves, GMC is done before the kernels would be loaded
    sites_for_prices: int = 25  # with more,
    stages_for_prices: int = 12  # more stages, or
    moves_for_prices: int = 12_000  # more moves, the Lagrangian prices find a plan and rule moves out first
    rivalry: float = 0.6  # where a smaller share of the sites competes for an order, the search stays with those prices
    routes_for_prices: int = 1_500  # unless the plan has no more routes than this,
    largest_node: int = 3_000_000  # or each node would look at more moves, or routes by size
    worth_cuts: int = 150_000  # up to so many routes × stages, the branch and cut gets turns where that search is slow
    cuts_per_node: int = 4  # with so many nodes for each of that search,
    beside_cuts: float = 0.55  # and the limit on rivalry is so many times as high
    many_sites: int = 300  # with more, branching no longer raises the bound in the time that a planner has
    worth_gmc: int = 20_000  # with more routes, GMC no longer improves on fitted deliveries in that time


@dataclass(slots=True)
class BendersParameters:
    """The branch and cut. A node's *room* is how far its bound is below the cutoff; *cost* is that of a good plan."""

    first_rounds: int = 4  # of cuts, before the prices of crossing orders are frozen
    root_rounds: int = 10
    node_rounds: int = 1
    most_room: float = 3e-3  # of the cost: more does not loosen the next five
    known_cuts: float = 0.03  # of the room: a known cut that is broken by less is not worth another solve
    flow_tolerance: float = 0.03  # of the room, on the cost of the deliveries
    new_cuts: float = 0.05  # of the room: cuts that gain less are not kept
    another_round: float = 0.3  # of the room: the gain that earns another round
    root_gain: float = 0.02  # in place of the last two, at the root
    exact_room: float = 5e-4  # of the cost: with less room, the deliveries are priced exactly
    repricing: float = 0.3  # of the room: where the priced rules' old prices gain less, the LP finds new ones,
    repricing_share: float = 0.5  # while that has taken less than this share of the work
    repricing_work: int = 30  # it takes so many times as long as the kernels
    prices_kept: int = 12  # to make cuts from again after freezing
    cuts_per_round: int = 3  # from each pool
    idle_solves: int = 3  # a cut that is slack for longer leaves the master
    widest_window: int = 6  # in stages; their number would otherwise grow with the square of the horizon
    shrink: float = 0.7  # the master is made again when only this share of its moves is alive
    trials: int = 2  # of unknown choices at a node, and three times as many at the root
    plunge: float = 0.3  # a child is searched at once while its bound is within this share of the gap of the lowest
    dive_nodes: int = 100
    dive_moves: float = 2.5  # for each site and stage
    dive_room: float = 5e-4  # of the cost: with less, no dive is made
    shortest_pause: int = 2  # nodes between dives, doubled after each that finds nothing
    longest_pause: int = 40
    work_alone: int = 6_000  # before a second core joins in
    work_between_talks: int = 2_000
    work_per_solve: int = 15
    routes_per_step: int = 600  # pricing so many takes about as long as one simplex step


@dataclass(slots=True)
class AscentParameters:
    """The Lagrangian bound, and the volume algorithm that raises it."""

    slack: float = 0.12  # a shortlist holds the routes that lose under this share of the price,
    room: float = 2.0  # until they fill the site so many times
    routes_for_a_thread: int = 15_000
    work_per_second: float = 6e7  # routes that a laptop looks at: it turns a time limit into work
    share_of_work: float = 0.4  # the most that the first ascent takes
    steps_per_round: int = 20
    first_rounds: int = 5  # before the first plan from the prices
    most_rounds: int = 50
    later_rounds: int = 15  # between two dives, and with whole batches
    first_gain: float = 0.03  # the first stride aims at this share of a plan's cost
    first_blend: float = 0.2  # the most that one step counts for in the running average
    least_blend: float = 0.02
    speed_up: float = 1.3  # on the stride after a gain, if the value still rises there,
    keep_going: float = 1.05  # and if it does not
    slow_down: float = 0.66  # after
    failures: int = 7  # so many steps without a gain
    inertia: float = 25.0  # a rule's price acts on all sites at once, so it moves this many times more slowly
    cut_inertia: float = 1.0  # a window's moves like that of one order, as large as so many modules
    row_inertia: float = 0.6  # a priced rule's moves like that of one order, so many times as large as all it concerns


@dataclass(slots=True)
class PlanParameters:
    """From Lagrangian prices to plans: the dive, the repair, the local search and the restricted search."""

    sure: float = 0.93  # a site that chooses a state this often is not in doubt
    share_fixed: float = 0.15  # of the doubtful sites, in each step of a dive
    lean_up: float = 0.1  # sites that are rounded up are fixed sooner
    growth: float = 0.5  # a fixed site may still grow once, at so much extra for each unit of maintenance that it adds
    lost: float = 0.1  # a dive whose value has risen by this share has fixed too little capacity
    share_of_work: float = 0.45  # of what the time limit has left: a dive hurries to take no more
    noise: float = 0.15  # by about so much, a further dive varies how sure the sites count as
    retries: int = 3
    repair_moves: tuple[int, ...] = (1_500, 8_000)  # beside one path for each site, at each try
    reluctance: float = 0.25  # a repair pays this share of what it changes in a site's earnings
    tries: int = 3  # of the local search, for one site
    neighbours: int = 4
    slight: float = 2e-5  # of a plan's cost: a gain that is not worth another pass
    notable: float = 2e-4  # one that is worth handing over at once
    fine: float = 0.05  # of a plan's cost, for one site too many or too few in one stage
    first_surcharge: float = 3.0  # on unmet demand, in multiples of the average cost; it rises until all is met
    work_per_change: int = 10_000_000  # rerouting is slow where many small orders fill every site,
    work_per_order: int = 20_000  # and the dive has done most there
    least_work: int = 100_000_000
    worth_pricing: float = 0.01  # a schedule that promises to save this share gets its LP before the local search
    repricing: float = 2.0  # the price of a priced rule that a schedule cannot meet is raised by this factor,
    least_repricing: float = 0.1  # to at least this share of the average cost per unit,
    repricings: int = 8  # so many times
    enlarged: float = 0.015  # the share of the sites that is enlarged at first, where the search cannot move
    spare_moves: int = 400  # beside one path for each site, in the first restricted search,
    moves_per_choice: float = 0.5  # or so many for each site and stage
    nodes: int = 60
    fruitless: float = 0.97  # a round that leaves this share of the gap has failed
    fruitless_rounds: int = 2


@dataclass(slots=True)
class TreeParameters:
    """The branch and bound on Lagrangian bounds. A node's *room* is how far its bound is below the cutoff."""

    slack: float = 0.06  # a shortlist holds the routes that lose under this share of the price
    likely: float = 0.08  # of the room: a state that loses more is looked at only with fresh shortlists
    cuts: int = 20  # rounded windows that get a price,
    spare_modules: float = 0.5  # if the first mix meets them by less than this
    root_steps: tuple[int, ...] = (20, 60, 160)
    steps: int = 64  # for any other node
    leaf_steps: int = 1_000  # for a single schedule under Single source
    steps_per_list: int = 24
    stride: float = 0.03  # the first, as a share of what a unit pays for capacity,
    last_stride: float = 0.015  # and the last, as a share of the first
    momentum: float = 0.92
    drift: float = 5.0  # a period's prices move together so many times as fast as each on its own
    averaged: float = 14.0  # the running average follows about the last of so many parts of the steps
    sample: int = 24  # of the last steps, which show the node's mix of schedules
    alike: float = 0.5  # what a choice says about the same one in the next stage,
    span: float = 0.3  # which fades over this share of the stages
    prior: float = 0.02  # the distance that the average of all choices counts for in each
    clear: float = 0.16  # a choice counts in full if the shares of its two sides multiply to this
    first_dive: float = 1.0  # times the root's work
    pause: float = 2.0  # between dives, in times the work of the last,
    longer_pause: float = 1.5  # and so much longer after each that finds nothing
    share_fixed: float = 0.15  # of the doubtful sites, in each round of a dive,
    rounding_steps: int = 48  # which takes so many steps
    beyond_doubt: float = 0.9  # a site is in doubt if it chooses one of its states less often
    noise: float = 0.1  # on that, so that dives differ
    sure: float = 0.75  # a mix that agrees so often on every state is rounded at once
    first_check: int = 24  # nodes; after that and each doubling, the search counts as slow
    slow: float = 0.7  # if this share of the gap is left
    finest_gap: float = 0.01  # in per cent: within it, the search gives way to the branch and cut
    overtime: float = 4.0  # after so many times the work that it took to get there
    most_routes: int = 20_000_000  # on the lists of all cores together
    cover_steps: int = 2_000  # into which the demand is divided, where the sites' knapsack keeps it
    most_bytes: int = 400_000_000  # beyond this, the highest nodes forget their prices


@dataclass(slots=True)
class SourcingParameters:
    """Single source: the bound, and the search for each customer's site."""

    windows: int = 12  # in each stage, whose capacity the knapsacks keep
    inertia: float = 0.3  # a capacity's price moves like that of one order, so many times as large
    stepping: tuple[float, int] = (1e-3, 300)  # a knapsack's tolerance and most nodes in a step,
    bounding: tuple[float, int] = (2e-5, 20_000)  # and for a bound
    memory: float = 14.0  # about so many of the last steps say which site takes a customer
    mostly: float = 0.8  # where less of the load is bound to one site, the plan is also solved with split deliveries

    choices: int = 40  # of sites, for each customer
    part: float = 0.1  # of a module: a customer who may be split is cut into parts of about this size,
    most_parts: int = 12
    fall: float = 0.85  # demand falls where the next period has less than this share of it
    periods_held: float = 1.5  # for about so long, a unit that is built ahead is in stock
    first_heat: float = 2.0  # in what a usual customer pays for capacity in a stage: without a guess of the sources,
    heat: float = 0.05  # with one,
    local_heat: float = 0.15  # after a kick,
    last_heat: float = 0.004  # and at the end
    fines: tuple[float, float] = (1.0, 30.0)  # on overflow, first and last, in what a unit pays in a stage
    steps: int = 300  # for each customer and stage,
    most_stages: int = 12  # of which no more count
    first_effort: float = 0.1  # the share of those steps for the first plan,
    quick: float = 0.5  # and for a schedule from the tree
    repairs: float = 20  # kicks for each site and period that overflows,
    hopeless: float = 0.002  # unless the cost is this much above the best
    resizings: int = 3

    local_steps: int = 30  # after a kick,
    again: float = 2.0  # and so many times more
    near: float = 0.01  # if the cost has risen by less than this share of a site's
    worse: float = 1e-3  # of a site's cost: about so much worse an assignment is accepted
    neighbours: int = 4  # whose customers may move too
    first_choice: float = 0.4  # the chance of the nearest site or largest customer, and then of each next one
    resizing: float = 0.3  # the chances that a kick resizes a site,
    shrinking: float = 0.65  # that an open one then shrinks,
    opposite: tuple[float, float] = (0.5, 0.85)  # and that a neighbour makes up for a loss, or a gain
    at_overflow: float = 0.9  # the chances that any other kick goes to an overflow,
    long: float = 0.3  # spans several stages,
    sending: float = 0.6  # and sends a customer away

    sites_fixed: tuple[float, float] = (0.3, 0.2)  # of the doubtful ones, in a round of the first dive and of others
    first_dives: int = 3  # after so many without a plan, other ways are tried
    improving: float = 0.4  # the work on kicks, for each unit on dives
    slice: int = 600_000  # work is counted in steps of the annealing: between two talks of the cores,
    slice_per_route: int = 1_200  # or so much for each route of a tiny plan,
    fruitless_slices: int = 12
    work_for_a_schedule: int = 1_000_000  # on one that is given,
    fine_levels: int = 6  # at each of so many levels of the fines while it overflows,
    fine_rise: float = 4.0  # each so many times the last
    work_per_kick: int = 1_500
    work_per_step: float = 30.0  # routes that the bound looks at in the time of one step,
    work_per_item: int = 10  # and for each item beside its routes


@dataclass(slots=True)
class RelaxAndFitParameters:
    """Plans under the rules that the engine leaves out. Each step has a share of the time that is left."""

    first_share: float = 0.15
    relaxed_share: float = 0.4
    sourcing_share: float = 0.6
    fitting_share: float = 0.5
    cautious_share: float = 0.25
    cautions: tuple[float, ...] = (0.0, 0.35, 1.0, 3.0)  # how much capacity is held back, in each solve in turn
    finest_gap: float = 0.05  # in per cent; the rules themselves cost more than a finer search would gain


@dataclass(slots=True)
class HedgeParameters:
    """One trunk for all scenarios. A price's *pace* is 1 if it moves as in a single plan."""

    small_hedge: int = 2_000  # up to so many deliveries by size in all scenarios, `auto` runs GMC
    starting_gap: float = 2.0  # in per cent, of the plan that a large extensive form starts from
    unlikely: float = 0.002  # with a lower probability, a scenario
    stand_in: float = 0.02  # first gets this one, to find plans to that gap
    stand_in_share: float = 0.4  # in this share of the time
    routes_for_a_thread: int = 100_000
    excess: float = 5e-5  # of a plan's cost: the most that the scenarios without a probability take off the bound
    fewest_rounds: int = 6  # of the volume algorithm. It goes on while
    round_gain: float = 3e-3  # three rounds gain this share of a plan's cost,
    gathering: float = 1.5  # or raise the fastest pace by this factor
    most_rounds: int = 50
    ascent_share: float = 0.15  # of the time that is left: after that, no round is begun,
    root_share: float = 0.2  # and likewise no pass
    root_steps: tuple[int, ...] = (120, 160, 200, 200, 200, 200)  # in each pass at the root,
    root_gain: float = 1e-3  # until one gains less than this share of a plan's cost
    calming: float = 0.6  # the power to which the paces are taken, after a pass that gains nothing
    slowest: float = 0.5  # of the paces
    usual_peak: float = 4.0  # an order that pays more than so many times the usual rent has a pace of its own
    period_pace: float = 1.5  # a period's prices move together at their stage's pace to this power
    window_haste: float = 0.2  # a window's pace is 1 / probability, times that to this power,
    most_haste: float = 3.0  # or times this
    share_of_time: float = 0.5  # of what is left, for the scenarios' searches after one trunk
    first_gap: float = 3.0  # in per cent: for the plan of the busiest scenario;
    rough_gap: float = 0.5  # for the searches after a trunk;
    finer: float = 0.5  # and for the best trunk, this share of the gap asked for,
    fine_gap: float = 0.1  # but no less while other trunks are left
    repairs: int = 6  # of a trunk that leaves some scenario without a plan
    first_repairs: int = 2  # of that of the busiest scenario
    leading_share: float = 0.25  # of the time that is left, for that plan and for each repair
    reluctance: float = 0.2  # of a site's cost in a layer: what a repair pays for a module more,
    shrinking: float = 5.0  # and so many times that for one less
    first_dives: int = 2  # after so many without a plan, GMC takes over


CHOICE = ChoiceParameters()
HEDGE = HedgeParameters()
BENDERS = BendersParameters()
ASCENT = AscentParameters()
PLANS = PlanParameters()
TREE = TreeParameters()
SOURCING = SourcingParameters()
FITTED = RelaxAndFitParameters()
