"""The flow shop whose times a limited resource can shorten."""
