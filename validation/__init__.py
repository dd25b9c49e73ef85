"""The validation studies. `scripts/validate` runs them; docs/validation.md shows their results."""
