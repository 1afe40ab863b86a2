"""The `chatr` commands: report a selection, compare the subcosts, tune the weights."""
