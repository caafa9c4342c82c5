"""Stockbook: reproducible stock assessments, as a book of notebooks."""
