"""The checker of answers. It shares fields and polynomial arithmetic with the engines, and nothing else."""
