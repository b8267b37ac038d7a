"""The Pyomo models, one file each, on a shared flow block."""
