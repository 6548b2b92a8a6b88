"""What models and heuristics share: plans, goals, results, the checker and route arithmetic."""
