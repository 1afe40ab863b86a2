"""The `chatr`, `tilt` and `doctor` reports."""
