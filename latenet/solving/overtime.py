"""How long the steps that finish a plan may last past the time limit or Ctrl-C."""

from latenet.plan.watch import Watch

_GRACE_SECONDS = 10


def overtime(watch: Watch) -> Watch:
    """A watch for such a step, which the first Ctrl-C does not stop."""
    extra = Watch(max(_GRACE_SECONDS, watch.seconds_left))
    extra.failures = watch.failures
    return extra
