"""How a problem is solved: back ends, the portfolio, the registry and each kind's algorithms."""
