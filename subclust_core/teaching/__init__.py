"""The numbers behind the lessons. Every run is a real estimator's, with its steps recorded."""
