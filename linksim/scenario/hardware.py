"""The scenario section for payload and terminal hardware. Everything is off by default."""

from linksim.scenario.base import Section


class Hardware(Section):
    pass
