"""Tables, connections, writing, queries and views: the same on SQLite and PostgreSQL."""
