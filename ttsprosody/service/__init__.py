"""The HTTP service, and the work that the Festival module asks for."""
