"""Mathematical programs: the papers' formulations in Pyomo, and the exact method."""
