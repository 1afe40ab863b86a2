"""Limits on what a document may ask for. docs/ssml.md states the same figures."""

DOCUMENT_CHARACTERS = 10_000_000  # of SSML or of a lexicon; plain text has no limit
NESTING = 100  # elements inside one another
ENTITY_CHARACTERS = 1_000_000  # what all of a document's entities expand to
PRONUNCIATION_CHARACTERS = 1000  # of an alias, grapheme or IPA string
GRAPHEME_WORDS = 20  # of a lexicon's entry
HTML_NESTING = 2000  # unclosed tags inside one another; past `NESTING` they are read as if side by side
BOOK_BYTES = 100_000_000  # of an EPUB's text, once expanded
BOOK_EXPANSION = 50  # times the size of the EPUB; text packs to a third or a tenth
UNFILED_TAGS = 80_000  # and entities, in a page or an EPUB that is no file, and so may come from a request
UNFILED_SIGNS = 500_000  # characters in such an EPUB that are no letter, digit or space
SECONDS = 600.0  # of one break or duration
TOTAL_SECONDS = 4 * 3600.0  # of all breaks and durations
MIN_RATE, MAX_RATE = 0.1, 10.0  # multiples of the default rate
SEMITONES = 48.0  # of a change in pitch or range, up or down
LOWEST_HERTZ, HIGHEST_HERTZ = 20.0, 2000.0
MAX_RANGE_RATIO = 10.0
MAX_DECIBELS = 40.0  # above the default volume

# Past these, text is cut and not refused.
TOKEN_CHARACTERS = 64
SENTENCE_TOKENS = 60
SENTENCE_CHARACTERS = 600
