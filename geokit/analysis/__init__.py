"""Link budgets, level and margin maps, worst points and zones. It knows no study file."""
