"""The invsub command."""
