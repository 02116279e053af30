"""Transfer lot sizing, or lot streaming."""
