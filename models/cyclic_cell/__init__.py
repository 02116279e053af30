"""Identical machines with setups that repeat a part set for ever."""
