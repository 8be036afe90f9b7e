"""The single-carrier pilot receiver in SIMD instructions, with one user in each SIMD lane.

A module's NumPy twin has the same name in `single_carrier/` or `receiver/`, and gives the reasons
for the steps. Axes in docstrings leave out the lane. Work is skipped only if no lane would keep its
result, so a user's numbers do not depend on the other lanes.
"""
