"""The pilot receiver compiled, with a user in each vector lane.

Each module's NumPy twin has the same name in the folder above, and gives the reasons for the
steps. Axes in docstrings leave out the lane. Work is skipped only if no lane would keep its result,
so a user's numbers do not depend on the other lanes.
"""
