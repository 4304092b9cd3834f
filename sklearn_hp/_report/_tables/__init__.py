"""From a table as it comes to a matrix of numbers, blind to the labels."""
