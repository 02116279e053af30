"""Planning again from a moment on: what has started stays, and nothing else starts before it."""
