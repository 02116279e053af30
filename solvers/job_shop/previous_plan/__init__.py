"""What rescheduling takes from the previous plan: a first schedule, and a way to break ties."""
