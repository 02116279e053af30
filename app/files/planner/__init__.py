"""The planner's workbook: orders, routings and the plant, read as a job shop with a calendar."""
