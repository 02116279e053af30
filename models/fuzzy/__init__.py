"""What the fuzzy job shop and the fuzzy flow shop share."""
