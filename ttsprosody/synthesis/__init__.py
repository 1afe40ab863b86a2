"""`say`, `predict` and `impose`. `pipeline.synthesise` shows the way through."""
