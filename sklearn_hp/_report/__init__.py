"""From a table as it comes to a report: encode, measure, check and render."""
