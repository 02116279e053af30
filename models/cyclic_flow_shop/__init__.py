"""The flow line with buffers that repeats a part set for ever."""
