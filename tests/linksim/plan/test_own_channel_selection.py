"""Selection among users whose channel has no closed form."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from channels.signatures import MatrixSignatures
from linksim.schemes.schedulers.semi_orthogonal import select, select_semi_orthogonal_numpy


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.integers(0, 999), st.integers(1, 3), st.integers(1, 6), st.sampled_from([0.3, 0.6, 1]))
def test_the_general_selection_is_its_numpy_twin(seed, snapshots, per_snapshot, alpha):
    generator, served = np.random.default_rng(seed), snapshots * per_snapshot
    h = generator.standard_normal((24, 6, 2)).view(complex)[..., 0]
    users = MatrixSignatures.of(h, snapshots, generator.random(24))
    twin = select_semi_orthogonal_numpy(users.channel().reshape(24, -1), served, alpha)
    assert select([users], np.array([served]), alpha).tolist() == twin.tolist()
