"""Accent-group selection (Campillo, Mishra, van Santen and Banga, 2006)."""
