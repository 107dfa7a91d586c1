"""What follows from a stored run: its components' `importance` and its minimal `cutsets`. `storing` keeps both."""
