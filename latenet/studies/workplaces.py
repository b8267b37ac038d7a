"""Where a study's solves run: in this process, in several, or on a cluster."""

from latenet.plan.deadline import Deadline
from latenet.studies.cluster import Cluster
from latenet.studies.processes import Processes
from latenet.studies.workers import Listener, Workers

_WORTH_PROCESSES, _MOST_JOBS = range(3_000, 2_000_000), 4
"""In routes. With fewer, a solve takes less than starting a process; with more, each takes much memory."""


def jobs_for(routes: int, cores: int) -> int:
    """How many solves to run at a time, where the user has not said."""
    return min(cores, _MOST_JOBS) if routes in _WORTH_PROCESSES else 1


def workers_for(deadline: Deadline, listener: Listener, jobs: int, scheduler: str | None = None) -> Workers:
    if scheduler is not None:
        return Cluster(deadline, listener, scheduler)
    return Processes(deadline, listener, jobs) if jobs > 1 else Workers(deadline, listener)
