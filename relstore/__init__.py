"""Reliability analysis as data."""
