"""How much a document may ask for. docs/ssml.md states the same figures."""

DOCUMENT_CHARACTERS = 10_000_000  # of SSML or of a lexicon; plain text has no limit
NESTING = 100
ENTITY_CHARACTERS = 1_000_000  # what all of a document's entities expand to
PRONUNCIATION_CHARACTERS = 1000  # of an alias, grapheme or IPA string
SECONDS = 600.0  # of one break or duration
TOTAL_SECONDS = 4 * 3600.0  # of all breaks and durations
SLOWEST, FASTEST = 0.1, 10.0
SEMITONES = 48.0
LOWEST_HERTZ, HIGHEST_HERTZ = 20.0, 2000.0
WIDEST_RANGE = 10.0
LOUDEST = 40.0

# Past these, text is cut and not refused.
TOKEN_CHARACTERS = 64
SENTENCE_TOKENS = 60
SENTENCE_CHARACTERS = 600
