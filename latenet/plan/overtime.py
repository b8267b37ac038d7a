"""How long the steps that finish a plan may last past the time limit or Ctrl-C."""

from latenet.plan.deadline import Deadline

_GRACE_SECONDS = 10


def overtime(deadline: Deadline) -> Deadline:
    """A deadline for such a step, which the first Ctrl-C does not stop."""
    extra = Deadline(max(_GRACE_SECONDS, deadline.seconds_left))
    extra.failures = deadline.failures
    return extra
