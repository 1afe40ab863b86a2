"""Seeded SSML, Markdown and voice names, whole and damaged, sent to a service."""

import json
import random
from collections import Counter
from http.client import HTTPException
from pathlib import Path
from urllib.parse import urlencode

from serving import send

from ttsprosody.engines.espeak.library import session

with session("en") as espeak:
    _VOICES, _VARIANTS = (
        [name for v in espeak.voices(kind) for name in (v.name, Path(v.file).name, v.languages[0][0])]
        for kind in ("", "variant")
    )

_PLAIN = "rain the Dr. Lee is it? Yes! -3 20.5 $5 1984 3/5/2024 12:30 50% 21°C I'm e.g. www.example.org NASA"
_ODD = '— … a&b x<y 2*3 [[h@l]] Straße добрый 你好 مرحبا שלום 한국 🙂 \u200b \x01 ½ , . ; " ( )'
WORDS = f"{_PLAIN} {_ODD}".split(" ")
ATTRIBUTES = {
    "prosody": {
        "rate": ["50%", "x-fast", "900%", "0", "-5%"],
        "pitch": ["+4st", "x-low", "2000Hz", "-99%", "nan"],
        "range": ["x-high", "0Hz", "+300%"],
        "volume": ["silent", "+30dB", "soft"],
        "duration": ["1ms", "2s", "0s"],
        "contour": ["(0%,+20Hz) (100%,-3st)", "(50%,x-high)", "("],
    },
    "emphasis": {"level": ["strong", "reduced", "none", "loud"]},
    "break": {"time": ["0ms", "300ms", "-1s", "1e9s"], "strength": ["none", "x-strong"]},
    "say-as": {"interpret-as": ["date", "characters", "cardinal", "ordinal", "currency", "time", "unit"]},
    "phoneme": {"ph": ["ˈpɑːst", "ǃʘ", "", "t@meItoU"], "alphabet": ["ipa", "x-sampa"]},
    "sub": {"alias": ["water", "", "3 ?"]},
    "mark": {"name": ["m", ""]},
    "w": {"role": ["amazon:VB", "x"]},
    "s": {},
    "p": {},
}
MARKDOWN = (
    "# {}\n", "- {}\n", "1. {}\n", "> {}\n\n", "**{}** ", "_{}_ ", "`{}` ", "```\n{}\n```\n", "[{}](a.html) ",
    "![{}](a.png)", "| {} | b |\n|---|---|\n| c |\n",
    "<p>{}<br></p>", "---\nt: {}\n---\n", "{}[^1]\n\n", "{}-\n",
)  # fmt: skip


def voice(choose):
    name, variant = choose.choice(_VOICES), choose.choice(_VARIANTS)
    odd = choose.choice(["all", "gmw", "nobody", "+", "en+99", "f3+m1", "x" * 50, "é", "bdl", "espeak:Mike"])
    return choose.choice([name, variant, variant.lower(), f"{name}+{variant}", odd])


def words(choose):
    return " ".join(choose.choices(WORDS, k=choose.randint(0, 3)))


def ssml(choose, depth=2):
    if not depth:
        return words(choose).replace("&", "&amp;").replace("<", "&lt;").replace("\x01", "")
    tag = choose.choice([*ATTRIBUTES, "prosody", "voice", "voice", "voice", "lang"])
    if tag in ("voice", "lang"):
        attributes = {"name" if tag == "voice" else "xml:lang": voice(choose)}
    else:
        offered = ATTRIBUTES[tag].items()
        attributes = {
            k: choose.choice(v) for i, (k, v) in enumerate(offered) if not i or choose.random() < 0.3
        }
    inner = (
        ""
        if tag in ("break", "mark")
        else ssml(choose, 0 if tag in ("say-as", "sub", "phoneme") else depth - 1)
    )
    written = "".join(f' {name}="{value}"' for name, value in attributes.items())
    return f"{ssml(choose, 0)} <{tag}{written}>{inner}</{tag}> "


def document(choose):
    if choose.random() < 0.5:
        text = choose.choice(["<speak>{}</speak>", "<speak>{}</speak>", "{}"]).format(ssml(choose))
    else:
        text = "".join(form.format(words(choose)) for form in choose.choices(MARKDOWN, k=2))
    cut = choose.randrange(len(text))
    return text[:cut] + text[cut + 3 :] if choose.random() < 0.1 else text


def request(choose):
    text, name = document(choose), voice(choose) if choose.random() < 0.5 else None
    if choose.random() < 0.5:
        format = choose.choice(["mp3", "opus", "flac", "wav", "pcm"])
        fields = {
            "input": text,
            "voice": name,
            "response_format": format,
            "speed": choose.choice([1, 0.5, 4]),
        }
        return "/v1/audio/speech", json.dumps(fields)
    query = urlencode({choose.choice(["engine_voice", "engine_voice", "language"]): name} if name else {})
    return f"{choose.choice(['/say', '/timings'])}?{query}", json.dumps({"text": text})


def send_generated(address, count, seed):
    """Gives the count of each status, and the requests that got status 500 or half an answer."""
    choose, statuses, faults = random.Random(seed), Counter(), []
    for _ in range(count):
        path, body = request(choose)
        try:
            response = send(address, path, body, Content_Type="application/json")
            response.read()
            status = response.status
        except (OSError, HTTPException) as error:
            status = type(error).__name__
        statuses[status] += 1
        if status not in (200, 400, 413):
            faults.append((status, path, body))
    return statuses, faults
