"""Ka-band line-of-sight statistics by environment and elevation.

The figures are those of 3GPP TR 38.811 sections 6.6 and 6.7, as transcribed by ns-3 and OpenNTN.
"""

import numpy as np

# One row for each of 10°, 20°, ... 90°. Columns: K factor in dB (mean, deviation),
# log10 of the delay spread in seconds (mean, deviation), deviation of the shadowing in dB.
ENVIRONMENTS = {
    "dense_urban": (
        (6.1, 2.6, -7.43, 0.9, 2.9),
        (13.7, 6.8, -7.62, 0.78, 2.4),
        (12.9, 6.0, -7.76, 0.8, 2.7),
        (10.3, 3.3, -8.02, 0.72, 2.4),
        (9.2, 2.2, -8.13, 0.61, 2.4),
        (8.4, 1.9, -8.3, 0.47, 2.7),
        (8.0, 1.5, -8.34, 0.39, 2.6),
        (7.4, 1.6, -8.39, 0.26, 2.8),
        (7.6, 1.3, -8.45, 0.01, 0.6),
    ),
    "urban": (
        (40.18, 16.99, -8.52, 0.92, 4.0),
        (23.62, 18.96, -8.59, 0.79, 4.0),
        (12.48, 14.23, -8.51, 0.65, 4.0),
        (8.56, 11.06, -8.49, 0.48, 4.0),
        (7.42, 11.21, -8.48, 0.46, 4.0),
        (5.97, 9.47, -8.44, 0.34, 4.0),
        (4.88, 7.24, -8.4, 0.27, 4.0),
        (4.22, 5.79, -8.37, 0.19, 4.0),
        (3.81, 4.25, -8.35, 0.14, 4.0),
    ),
    "suburban": (
        (8.9, 4.4, -8.07, 0.46, 1.9),
        (14.0, 4.6, -8.61, 0.45, 1.6),
        (11.3, 3.7, -8.72, 0.28, 1.9),
        (9.0, 3.5, -8.63, 0.17, 2.3),
        (7.5, 3.0, -8.54, 0.14, 2.7),
        (6.6, 2.6, -8.48, 0.15, 3.1),
        (5.9, 1.7, -8.42, 0.09, 3.0),
        (5.5, 0.7, -8.39, 0.05, 3.6),
        (5.4, 0.3, -8.37, 0.02, 0.4),
    ),
    "rural": (
        (25.43, 7.04, -9.68, 0.46, 1.9),
        (12.72, 7.47, -8.86, 0.29, 1.6),
        (8.4, 7.18, -8.59, 0.18, 1.9),
        (6.52, 6.88, -8.46, 0.19, 2.3),
        (5.24, 5.28, -8.36, 0.14, 2.7),
        (4.57, 4.92, -8.3, 0.15, 3.1),
        (4.02, 3.4, -8.26, 0.13, 3.0),
        (3.7, 2.22, -8.22, 0.03, 3.6),
        (3.62, 2.28, -8.21, 0.07, 0.4),
    ),
}


def statistics(environment: str, elevation_deg: np.ndarray) -> np.ndarray:
    """[column, user]: the row of the nearest tabulated elevation."""
    row = np.clip(np.floor(np.asarray(elevation_deg) / 10 + 0.5), 1, 9).astype(int) - 1
    return np.array(ENVIRONMENTS[environment])[row].T
