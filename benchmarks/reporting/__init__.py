"""From the results file to a report with tables and pictures."""
