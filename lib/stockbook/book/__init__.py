"""Editions, their runs and the site. Nothing here knows a fish."""
