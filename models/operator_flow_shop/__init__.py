"""The flow shop with fewer operators than machines."""
