"""The heuristics of `ipds`: a compiled search, and OR-Tools' tours."""
