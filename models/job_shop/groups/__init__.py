"""The constraint groups that the job shop's MIP and its CP-SAT model share, a subject to a file."""
