"""What flow lines share: jobs that pass the same machines in the same order."""
