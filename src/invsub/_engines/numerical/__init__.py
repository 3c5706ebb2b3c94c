"""The floating-point engine, on numpy and scipy."""
