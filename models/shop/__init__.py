"""What job shops share: jobs with routes of their own."""
