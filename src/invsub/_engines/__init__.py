"""The engines. Each answers the same questions, and none imports another."""
