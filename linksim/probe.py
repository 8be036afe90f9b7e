"""Look inside one frame of a scenario."""

from collections.abc import Callable, Mapping

from channels.errors import InputError
from linksim.extensions import Extensions
from linksim.link.probe import Probe, probe_link
from linksim.plan import make_plan
from linksim.scenario import Scenario

__all__ = ["Probe", "probe"]


def probe(
    point: Scenario,
    scheme: str | None = None,
    drop: int = 0,
    group: int = 0,
    *,
    precoders: Mapping[str, Callable] | None = None,
    schedulers: Mapping[str, Callable] | None = None,
    fading_models: Mapping[str, Callable] | None = None,
    combiners: Mapping[str, Callable] | None = None,
    receivers: Mapping[str, Callable] | None = None,
    amplifiers: Mapping[str, Callable] | None = None,
    channels: Mapping[str, Callable] | None = None,
) -> Probe:
    """The first frame of a drop, exactly as a run sends it, with the signals at every stage.

    The scenario must have one point: no sweep. `scheme` defaults to its first. `group` picks one of
    the time slots, under a scheme that has several. The dicts add your own functions, as in
    `linksim.run`.

    >>> import linksim
    >>> from linksim.probe import probe
    >>> frame = probe(linksim.Scenario(users={"served": 4}))
    >>> frame.precoder.shape  # [snapshot, element, user]
    (3, 256, 4)
    """
    for axis, values in point.axes.items():
        if len(values) > 1:
            fix = "--set 'cases={}'" if axis == "case" else f"--set {axis}={values[0]}"
            raise InputError(f"One frame needs one point, but {axis} varies. Fix it: {fix}")
    if drop < 0:
        raise InputError(f"drop = {drop}: drops are numbered from 0.")
    own = Extensions.of(
        precoders=precoders,
        schedulers=schedulers,
        fading_models=fading_models,
        combiners=combiners,
        receivers=receivers,
        amplifiers=amplifiers,
        channels=channels,
    )
    (job,) = make_plan(point.replace({"schemes": [scheme or point.schemes[0]]}), own).jobs()
    groups = probe_link(job.link, job.snrs[0], drop).groups
    if not 0 <= group < groups:
        raise InputError(f"group = {group}: this drop has groups 0 to {groups - 1}.")
    return probe_link(job.link, job.snrs[0], drop, group)
