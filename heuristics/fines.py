"""The price that a search puts on breaking a limit."""

import numpy as np


def adjusted_fines(fines: np.ndarray, is_over: np.ndarray, natural: np.ndarray) -> np.ndarray:
    """Each fine rises while its limit is broken, and falls while it is kept.

    At its natural fine, a whole total would cost as much as the whole plan does.
    """
    moved = np.where(fines > 0, fines, natural) * np.where(is_over, 1.3, 0.9)
    return np.clip(moved, 1e-3 * natural, 1e4 * natural)
