"""The serial schedule generation scheme, for a job shop with any rules.

Operations are taken by priority, and each is put into the earliest gap that the machines and the
resources leave for it.
"""
