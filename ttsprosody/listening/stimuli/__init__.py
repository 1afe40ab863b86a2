"""Build a listening test's stimuli: synthesise, match and blind the clips, and export them."""
