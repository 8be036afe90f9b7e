from hypothesis import HealthCheck, settings

# Seeded and quick. No deadline: the first example may compile a kernel.
settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=25,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")
