"""CHATR phone selection with the F0 subcosts (Fujisawa, Hirai and Higuchi)."""
