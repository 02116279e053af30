"""What a problem is: its fields, its solutions, their checker and its mathematical models."""
