"""The job shop with trapezoids for times and due dates."""
