"""Talking to HiGHS and other solvers: scaling, deadline, Ctrl-C and status."""
