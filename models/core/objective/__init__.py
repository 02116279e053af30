"""The objectives of job shops and flow shops: the terms, their weighted sum, and its models."""
