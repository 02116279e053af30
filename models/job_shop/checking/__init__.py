"""The parts of the job shop checker, each for one subject. `check.py` puts them together."""
