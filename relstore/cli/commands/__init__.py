"""Every module here is imported at start-up, and registers its commands with `relstore.cli.app.command`."""
