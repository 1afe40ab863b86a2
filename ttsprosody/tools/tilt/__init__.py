"""The `tilt` commands: analyse a recording, synthesise a contour, train a detector."""
