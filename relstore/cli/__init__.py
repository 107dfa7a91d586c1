"""Thin Typer commands over the library. Each imports what it needs when it runs, so that start-up stays short."""

from relstore.cli.app import main

__all__ = ["main"]
