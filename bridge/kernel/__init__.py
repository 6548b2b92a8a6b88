"""Compiled route arithmetic, shared by the search and the exact method."""
