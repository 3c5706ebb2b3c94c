"""Pictures of ranked graphs."""
