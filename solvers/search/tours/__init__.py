"""The asymmetric travelling salesman problem, to which several sequencing problems reduce."""
