"""Running a plan: threads, processes or a cluster, until each point's stopping rule is met."""
