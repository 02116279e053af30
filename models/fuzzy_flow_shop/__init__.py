"""The permutation flow shop with trapezoids for times and due dates."""
