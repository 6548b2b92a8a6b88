"""The models of `ipds`, which does not separate by route."""
