"""The papers' simulated data, as seeded generators that return values and true labels."""
