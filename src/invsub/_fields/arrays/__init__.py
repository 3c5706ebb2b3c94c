"""The back end for large matrices over small prime fields, on numpy."""
