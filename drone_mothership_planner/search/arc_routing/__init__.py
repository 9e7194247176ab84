"""Targets with lines: which stretches to scan, in what order, and in what pieces."""
