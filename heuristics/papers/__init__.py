"""The papers' own algorithms. None of them uses the search engine or a MILP."""
