from hypothesis import HealthCheck, settings

pytest_plugins = ["tests.support.databases"]

# Seeded, and with no deadline: a first call may compile a kernel.
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
