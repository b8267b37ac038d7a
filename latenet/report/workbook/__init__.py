"""The workbooks: a result, a comparison, the formulations, or the problems of a plan."""
