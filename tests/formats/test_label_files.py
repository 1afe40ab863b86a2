import re

import numpy as np
import parselmouth
import pytest
from hypothesis import given
from hypothesis import strategies as st
from needs import need_path, shared
from parselmouth.praat import call

from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import write_file
from ttsprosody.formats import mbrola_pho, registry, utt, xlabel
from ttsprosody.formats.praat import parse_textgrid, read_textgrid, tier_intervals
from ttsprosody.formats.registry import is_label_file, parse_label_file, read_label_file, write_prediction
from ttsprosody.linguistics.utterance import SentenceType
from ttsprosody.linguistics.word_classes import WordClass

PHO = "; café\n_ 100\nh 60\n@ 50 (0,100)\nl 70\n@U 200 50 140 100 90\n#\n_ 100\n"
XLABEL = "separator ;\nnfields 1\n#\n0.1 26 pau\n0.2 26 g ; a note\n0.4 26 ow\n0.5 26 pau\n"
MONO = "0 1000000 sil\n1000000 2000000 g\n2000000 4000000 ow\n"


def grid(**tiers):
    """A short TextGrid. Each tier is `label end label end ...`, with `_` for an empty label."""
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", 0, 1, "<exists>", len(tiers)]
    for name, fields in tiers.items():
        labels, ends = fields.split()[::2], fields.split()[1::2]
        lines += ['"IntervalTier"', f'"{name}"', 0, 1, len(labels)]
        for start, end, label in zip([0, *ends], ends, labels, strict=False):
            lines += [start, end, '"' + label.strip("_").replace('"', '""') + '"']
    return "\n".join(map(str, lines)) + "\n"


GRID = grid(
    words='_ 1e-05 Mr. 0.3 "Zoë", 0.6 <unk> 0.8 ? 1',
    phones="sil 1e-05 M 0.1 IH1 0.2 S 0.3 Z 0.4 OW1 0.5 IY0 0.6 spn 0.8 sp 1",
)
SAMPLES = {"pho": PHO, "xlabel": XLABEL, "hts": MONO, "textgrid": GRID}


def stressed(word):
    return "".join("ˈ" * (phone.stress == 1) + phone.symbol for phone in word.phones)


@pytest.mark.parametrize("format", SAMPLES)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
def test_content_decides_in_any_encoding(format, encoding):
    data = SAMPLES[format].replace("\n", "\r\n").encode(encoding)
    source = parse_label_file(data, "wrong.utt")
    assert is_label_file(data)
    assert source.format == format
    assert source.utterance.words == parse_label_file(SAMPLES[format].encode(), "stdin").utterance.words


@pytest.mark.parametrize(
    "text",
    [
        "",
        "Hello.",
        "<speak>Hi</speak>",
        "Room 101\nRoom 102\n",
        "1 2 3\n4 5 6\n",
        "# Title\n1.5 2 go",
        "a 1 2 3",
    ],
)
def test_text_is_no_source(text):
    assert not is_label_file(text.encode())


@given(st.sampled_from(sorted(SAMPLES)), st.data())
def test_damage_gives_an_utterance_or_one_line(format, data):
    text = SAMPLES[format]
    at, cut = data.draw(st.integers(0, len(text))), data.draw(st.sampled_from([0, 1, 5, 999]))
    damaged = (
        text[:at] + data.draw(st.sampled_from(["", "-", "x", '"', "\n", "9", " nan "])) + text[at + cut :]
    )
    try:
        spans = parse_label_file(damaged.encode(), "in.lab").utterance.spans
    except InputError as error:
        assert re.fullmatch(r"in\.lab:.+", str(error))
    else:
        assert (spans[:, 1] > spans[:, 0]).all()
        assert (np.diff(spans.ravel()) >= 0).all()


def test_hts_phone_and_state_labels_give_the_words_of_the_utt(slt):
    phone, state = (read_label_file(shared(f"samples/hts/arctic_a0009_{k}.lab")) for k in ("phone", "state"))
    assert phone.timed
    assert phone.utterance.words == state.utterance.words
    assert (phone.utterance.phones[0].start, phone.utterance.duration) == (0.13, 3.075)
    ours, theirs = phone.utterance.words, utt.read(slt / "festival/utts/arctic_a0009.utt").words
    assert [(len(w.syllables), w.punctuation) for w in ours] == [
        (len(w.syllables), w.punctuation) for w in theirs
    ]
    assert [word.accented for word in ours[:4]] == [False, True, True, False]
    assert ours[3].word_class is WordClass.COORDINATOR


def test_hts_labels_with_no_times():
    source = read_label_file(shared("samples/hts/alice01.lab"))
    utterance = source.utterance
    assert not source.timed
    assert (len(utterance.words), len(utterance.phrases)) == (57, 10)  # as its /J: field counts them
    assert utterance.phrases[-1].sentence_type in (SentenceType.QUESTION, SentenceType.WH_QUESTION)


def test_a_truncated_hts_label_is_placed():
    data = shared("samples/hts/arctic_a0009_phone.lab").read_bytes()
    with pytest.raises(InputError, match=r"cut\.lab:3: this label is cut short"):
        parse_label_file(data[:400], "cut.lab")


def test_textgrid_words_punctuation_and_unknown_speech():
    words = parse_textgrid(GRID, "x").words
    assert [(w.text, w.punctuation, stressed(w)) for w in words] == [
        ("Mr", "", "mˈɪs"),
        ("Zoë", ",", "zˈoʊiː"),
        ("", "?", "ˈə"),
    ]
    assert tier_intervals(GRID, "x", "Words")[2] == (0.3, 0.6, '"Zoë",')
    with pytest.raises(InputError, match="choose from 'words', 'phones'"):
        tier_intervals(GRID, "x", "tones")


def test_praats_long_form_with_a_point_tier(tmp_path):
    write_file(tmp_path / "short", GRID)
    praats = parselmouth.read(str(tmp_path / "short"))
    call(praats, "Insert point tier", 1, "tones")
    call(praats, "Insert point", 1, 0.5, "H*")
    call(praats, "Insert point tier", 4, "empty")
    praats.save(str(tmp_path / "long"))
    assert read_label_file(tmp_path / "long").utterance.words == parse_textgrid(GRID, "x").words


def test_a_truncated_textgrid_is_never_half_read():
    for length in range(len(GRID) - 1):
        with pytest.raises(InputError):
            parse_textgrid(GRID[:length], "x")


def test_spanish_is_recognised_and_stressed_by_its_spelling():
    phones = "l .1 a .15 k .2 a .25 n .3 θ .35 j .4 o .45 n .5 s .6 w .7 e .8 n .9 a 1".replace(" .", " 0.")
    utterance = parse_textgrid(grid(words="la 0.15 canción 0.5 suena 1", phones=phones), "x")
    assert utterance.language == "es"
    assert [stressed(word) for word in utterance.words] == ["la", "kanθjˈon", "swˈena"]


def test_sampa_in_a_textgrid():
    text = grid(**{"ORT-MAU": "_ 0.1 schön 1", "KAN-MAU": "x 1", "MAU": "<p:> 0.1 S 0.3 2: 0.8 n 1"})
    assert stressed(parse_textgrid(text, "x", language="de").words[0]) == "ʃˈøːn"


@pytest.mark.parametrize(("corpus", "language"), [("ljspeech", "en"), ("css10_es", "es")])
def test_aligners_textgrids(corpus, language):
    for path in shared(f"corpora/{corpus}/textgrids").iterdir():
        utterance = read_textgrid(path)
        labelled = [
            label.strip("-") for _, _, label in tier_intervals(path.read_text(), "x", "words") if label
        ]
        assert utterance.language == language
        assert [word.text or "<unk>" for word in utterance.words] == labelled


def test_xlabel():
    assert xlabel.parse(XLABEL, "x")[1] == (0.1, 0.2, "g")
    assert xlabel.parse(xlabel.serialise([(0.1, 0.25, "a b")]), "x") == [(0, 0.1, "pau"), (0.1, 0.25, "a b")]
    path = need_path("/usr/share/festival/voices/russian/msu_ru_nsh_clunits/lab/ru_0001.lab", "festvox-ru")
    assert read_label_file(path).utterance.language == "ru"


def test_pho_times_pitch_and_ratios():
    utterance = mbrola_pho.parse(PHO, "x")
    assert [stressed(word) for word in utterance.words] == ["həlˈoʊ"]
    assert utterance.target.times == pytest.approx([0.16, 0.38, 0.48])
    scaled = mbrola_pho.parse(";; T = 2\n;; F=0.5\n" + PHO, "x")
    assert (scaled.duration, scaled.target.f0.tolist()) == (pytest.approx(1.16), [50, 70, 45])


def test_pho_keeps_its_own_names_and_others_get_sampa():
    flat = Contour(np.array([0.0]), np.array([99.0]))
    source = parse_label_file(b"_ 50\nt_h 30\ne 20 0 100\n", "x")
    assert write_prediction(source, source.utterance, flat, "pho") == "_ 50\nt_h 30\ne 20 0 99 100 99\n"
    source = parse_label_file(XLABEL.encode(), "x")
    lines = write_prediction(source, source.utterance, flat, "pho").splitlines()
    assert [line.split()[:2] for line in lines] == [["_", "100"], ["g", "100"], ["@U", "200"], ["_", "100"]]


@pytest.mark.parametrize("format", registry.OUTPUT_FORMATS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_every_source_to_every_output_and_back(tmp_path, wavy, sample, format):
    source = parse_label_file(SAMPLES[sample].encode(), "x")
    contour = wavy(source.utterance)
    write_file(tmp_path / "unnamed", write_prediction(source, source.utterance, contour, format))
    back = registry.read_contour(tmp_path / "unnamed")
    assert back.voiced.sum() > 10
    assert back.f0[back.voiced] == pytest.approx(contour.at(back.times[back.voiced]), abs=0.1)
    assert registry.output_format_of(f"out.{format.upper()}") == format


@pytest.mark.parametrize("relative", ["samples/hts/arctic_a0009_state.lab", "corpora/css10_es/textgrids"])
def test_festival_speaks_a_fresh_graph(spoken, wavy, on_pitch, relative):
    path = shared(relative)
    source = read_label_file(min(path.iterdir()) if path.is_dir() else path)
    utterance, contour = source.utterance, wavy(source.utterance)
    text = write_prediction(source, utterance, contour, "utt")
    sound = spoken(text)
    assert sound.duration == pytest.approx(utterance.duration, abs=0.05)
    assert on_pitch(sound, contour) > 0.9
    assert spoken(text, "hts").duration > 1
    again = parse_label_file(text.encode(), "x").utterance
    assert [w.punctuation for w in again.words] == [w.punctuation for w in utterance.words]
    assert [w.end for w in again.words] == pytest.approx([w.end for w in utterance.words])
