import numpy as np
import pytest
from needs import need_path

from ttsprosody.core.errors import InputError
from ttsprosody.formats import registry, utt
from ttsprosody.formats.utt_parser import walk
from ttsprosody.linguistics.utterance import SentenceType

FRONT_END = "Initialize Text Token_POS Token POS Phrasify Word"


def written(utterance):
    return " ".join(word.text + word.punctuation for word in utterance.words)


@pytest.mark.parametrize("voice", ["kal", "hts"])
def test_words_tokens_and_punctuation(saved, voice):
    utterance = utt.read(saved('Dr. Lee\'s dog, "Rex", cost $42 - is it\nmine?', voice))
    assert written(utterance) == "doctor Lee's dog, Rex, cost forty two dollars— is it mine?"
    assert [word.token for word in utterance.words] == [0, 1, 2, 3, 4, 5, 5, 5, 7, 8, 9]
    assert [(p.symbol, p.label, p.stress) for p in utterance.words[1].phones] == [
        ("l", "l", 0),
        ("iː", "iy", 1),
        ("z", "z", 0),
    ]
    assert utterance.words[2].pos == "nn"
    assert utterance.phrases[-1].sentence_type is SentenceType.QUESTION
    assert utterance.language == "en"
    assert 0 < utterance.phones[0].start < utterance.phones[-1].end < utterance.duration
    assert 70 < utterance.target.median < 220


def test_russian_is_recognised_and_speaks_again(saved, spoken, wavy):
    source = registry.read_label_file(saved("Привет, кто в доме?", "ru"))
    utterance = source.utterance
    assert (utterance.language, written(utterance)) == ("ru", "Привет, кто в доме?")
    assert [p.symbol for p in utterance.phones if p.stress] == ["e", "o", "o"]
    assert spoken(registry.write_prediction(source, utterance, wavy(utterance), "utt"), "ru").duration > 1


def test_a_parse_becomes_each_words_ancestors(scheme, tmp_path):
    grammar = need_path("/usr/share/festival/scfg_wsj_wp20.gram", "festival")
    scheme(
        f'(set! scfg_grammar (load "{grammar}" t)) (set! u (SynthText "The old man sleeps"))'
        '(ProbParse u) (utt.save u "parsed.utt")'
    )
    words = utt.read(tmp_path / "parsed.utt").words
    assert len({word.syntax[0] for word in words}) == 1
    assert words[1].syntax[-1] != words[3].syntax[-1]
    assert all(step.rsplit(":", 1)[1].isdigit() for word in words for step in word.syntax)


def test_words_that_festival_spells_byte_by_byte(saved, spoken, wavy):
    source = registry.read_label_file(saved("He said “naïve café” twice."))
    utterance = source.utterance
    assert utterance.words[-1].text == "twice"
    assert spoken(registry.write_prediction(source, utterance, wavy(utterance), "utt")).duration > 1


def test_an_utterance_with_no_words(saved, wavy):
    source = registry.read_label_file(saved("", modules=FRONT_END))
    assert source.utterance.words == ()
    for format in registry.OUTPUT_FORMATS:
        registry.write_prediction(source, source.utterance, wavy(source.utterance), format)


def test_one_saved_before_it_had_phones_is_refused(saved):
    with pytest.raises(InputError, match="no Segment relation"):
        utt.read(saved("Too early.", modules="Initialize Text"))


def test_times_that_run_backwards_are_placed(saved):
    text = saved("Go.").read_text()
    line = next(i for i, row in enumerate(text.split("\n"), 1) if "name g ;" in row)
    graph = utt.parse(text.replace(" end 0.22 ;", " end 9 ;", 1), "go.utt")
    with pytest.raises(InputError, match=f"go.utt:{line}: 'g' ends at"):
        utt.to_utterance(graph)


def test_kal_speaks_the_new_targets(slt, spoken, wavy, on_pitch):
    path = slt / "festival/utts/arctic_a0009.utt"
    before, contour = utt.parse(path.read_text(), path.name), wavy(utt.read(path))
    text = utt.serialise(utt.with_contour(before, contour))
    assert on_pitch(spoken(text), contour) > 0.9
    after = utt.parse(text, "out.utt")
    assert "[Val" not in text
    assert set(after.items) == {node.item for r in after.relations.values() for node in walk(r.nodes)}
    assert len({item.get("id") for item in after.items}) == len(after.items)
    assert {node.item for node in after.nodes("Target")} <= {node.item for node in after.nodes("Segment")}
    assert utt.to_utterance(after).words == utt.to_utterance(before).words


@pytest.mark.parametrize("modules", [FRONT_END, FRONT_END + " Pauses Intonation PostLex"])
def test_one_saved_before_duration_gets_our_times(saved, spoken, wavy, on_pitch, modules):
    source = registry.read_label_file(saved("Many women were lonely, all morning long.", modules=modules))
    assert not source.timed
    retimed = source.utterance.retimed(
        source.utterance.spans * 1.25 + 0.1, source.utterance.duration * 1.25 + 0.3
    )
    text = registry.write_prediction(source, retimed, wavy(retimed), "utt")
    again = registry.parse_label_file(text.encode(), "out.utt")
    assert again.timed
    assert np.allclose(again.utterance.spans, retimed.spans)
    assert again.utterance.duration == pytest.approx(retimed.duration)
    assert on_pitch(spoken(text), wavy(retimed)) > 0.9
