"""Methods that find good plans and prove nothing: the search engine and OR-Tools."""
