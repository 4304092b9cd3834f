"""Tools for choosing between features and preprocessings."""
