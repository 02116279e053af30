"""The weighted tardiness on one machine, 1||ΣwT: a branch and bound and what it starts from."""
