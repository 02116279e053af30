"""Problems and schedules as CSV, TSV and workbooks."""
