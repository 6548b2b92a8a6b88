"""The heuristics of `ipds`: the paper's decoder, a compiled search, and OR-Tools' tours."""
