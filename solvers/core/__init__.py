"""How a solve is organised: kinds and their methods, the run, and the portfolio."""
