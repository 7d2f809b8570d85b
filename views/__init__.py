"""The dashboard: state, controls and plots. All mathematics is in `subclust_core`."""
