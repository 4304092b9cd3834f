"""The estimators and tests: where rows are ordered and labels rejoin the edges."""
