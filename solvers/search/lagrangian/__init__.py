"""Lagrangian bounds: the ascent of their multipliers, and relaxations that kinds can share."""
