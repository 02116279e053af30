"""What the problems of every kind share: records, exact times, objectives, errors."""
