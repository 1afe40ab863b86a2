"""Design a listening test: its study file, sentences, page wording, trial order and sample size."""
