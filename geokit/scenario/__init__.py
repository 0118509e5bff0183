"""Sites, interferers, victims and deployments. It knows no study file."""
