"""Text analysis: turn plain text, Markdown or SSML into a script of sentences. Start at `reader`."""
