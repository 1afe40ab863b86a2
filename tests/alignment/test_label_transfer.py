import numpy as np
from corpora import boundary_errors, slt_texts, slt_utt

from ttsprosody.alignment.espeak_reference import synthesise_reference
from ttsprosody.alignment.label_transfer import transfer_words
from ttsprosody.formats import labels, utt


def bare_phones(name):
    return labels.utterance_from_phones(utt.segment_intervals(utt.load(slt_utt(name).read_bytes(), name)))


def test_bare_phones_get_the_words_that_festival_gave_them():
    errors, same_stress = [], []
    for name, text in slt_texts(25).items():
        reference, read = utt.read(slt_utt(name)), synthesise_reference(text, "en").utterance
        worded = transfer_words(bare_phones(name), read)
        assert np.array_equal(worded.spans, reference.spans)
        assert [(w.text, w.punctuation) for w in worded.words] == [
            (w.text, w.punctuation) for w in read.words
        ]
        errors += boundary_errors(worded.words, reference.words)
        long_words = [
            {w.text: w.stressed_index for w in u.words if w.syllables[1:]} for u in (worded, reference)
        ]
        same_stress += [long_words[1][t] == index for t, index in long_words[0].items() if t in long_words[1]]
    assert np.mean(np.abs(errors) < 1e-6) > 0.97
    assert np.mean(same_stress) > 0.9


def test_the_words_of_another_sentence_are_refused():
    texts = slt_texts(25)
    for name, text in zip(texts, list(texts.values())[1:], strict=False):
        assert transfer_words(bare_phones(name), synthesise_reference(text, "en").utterance) is None, name
