"""From a scenario to jobs: its site, its checks, its "auto" settings and its links."""

from linksim.plan.jobs import Job, Plan, make_plan

__all__ = ["Job", "Plan", "make_plan"]
