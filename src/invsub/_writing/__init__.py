"""Answers as text, LaTeX, HTML and JSON."""
