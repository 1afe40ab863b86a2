"""From plain text or SSML to a script."""
