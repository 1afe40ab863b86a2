"""`chatr report`: a short form of `explain` for one search, which may be the units engine's."""

import json

from ttsprosody.core.contour import Contour
from ttsprosody.core.files import PathLike
from ttsprosody.core.options import Settings, pick_options
from ttsprosody.engines.units.engine import UnitsOptions
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.chatr.costs import WEIGHT_NAMES
from ttsprosody.models.chatr.model import Chatr, selected_contours
from ttsprosody.models.chatr.search import Search, TargetBuilder
from ttsprosody.shaping.join_correction import correct_joins
from ttsprosody.shaping.sentence_endings import with_learned_types
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.synthesis.explanation import Curves, Explanation, align_columns, cost_cells, rounded
from ttsprosody.synthesis.intonation import check_model, request_for
from ttsprosody.synthesis.selected_units import phone_units
from ttsprosody.voice.store import Voice, load_voice


def checked_voice(voice: PathLike | Voice, options: Settings) -> Voice:
    """Load a voice, and refuse one with no chatr model, or a bad option, before any slow work."""
    loaded = load_voice(voice)
    check_model(loaded, SynthesisConfig(model="chatr", options=options))
    return loaded


def search_for(utterance: Utterance, voice: Voice, options: Settings, *, without: str = "") -> Search:
    """Set up the search that `--model chatr` makes. `without` names a recording that it may not draw on."""
    utterance, model = (
        with_learned_types(voice.interpret(utterance), voice.learned_types),
        voice.part("chatr", Chatr),
    )
    request = request_for(utterance, voice, SynthesisConfig(model="chatr", options=options))
    pools = TargetBuilder(model.table, [without]) if without in model.table.names else model.pools
    targets = pools.targets(utterance, request.guide, model.median)
    return Search(model.table, targets, model.with_voice_weights(request.options))


def explain_model(utterance: Utterance, voice: Voice, options: Settings) -> Explanation:
    """Explain the selection of the chatr model."""
    return _explain_search(search_for(utterance, checked_voice(voice, options), options), utterance)


def explain_engine(utterance: Utterance, contour: Contour, voice: Voice, options: Settings) -> Explanation:
    """Explain the selection of the units engine, which selects against the finished contour."""
    model = voice.part("chatr", Chatr)
    search = model.search(utterance, contour, pick_options(UnitsOptions, options).for_voice(model))
    return _explain_search(search, utterance)


def _explain_search(search: Search, utterance: Utterance) -> Explanation:
    """Run a search, and gather its units and its curves."""
    selected = selected_contours(search.run())
    curves = Curves(search.targets.contours(), selected, correct_joins(selected), [])
    return Explanation("chatr", *phone_units(search, utterance), curves)


def report_json(explanation: Explanation) -> str:
    """Format the total cost and the chosen units as JSON."""
    units = [
        {
            "phone": unit.wanted_class,
            "start": unit.start,
            "end": unit.end,
            "target_f0": rounded(unit.target_f0, 1),
            "unit": unit.chosen.unit_class,
            "recording": unit.chosen.recording,
            "source_start": unit.chosen.source_start,
            "source_end": unit.chosen.source_end,
            "f0": rounded(unit.chosen.f0, 1),
            "continues": unit.continues,
            "costs": unit.chosen.costs,
        }
        for unit in explanation.units
    ]
    return json.dumps(rounded({"cost": explanation.cost, "units": units}, 3), indent=2, ensure_ascii=False)


def report_table(explanation: Explanation) -> str:
    """Format the chosen units as a table. A subcost that is zero throughout is left out."""
    units = explanation.units
    names = [name for name in WEIGHT_NAMES if any(unit.chosen.costs.get(name) for unit in units)]
    rows = [["time", "phone", "unit", "recording", "from", "target", "F0", *names]]
    for unit in units:
        chosen = unit.chosen
        place = [f"{unit.start:.3f}", unit.wanted_class, chosen.unit_class]
        source = ["+" if unit.continues else str(chosen.recording), f"{chosen.source_start:.3f}"]
        rows.append(
            [*place, *source, f"{unit.target_f0:.0f}", f"{chosen.f0:.0f}", *cost_cells(chosen, names)]
        )
    runs = sum(not unit.continues for unit in units)
    return "\n".join(
        [*align_columns(rows), f"{len(units)} units in {runs} runs; cost {explanation.cost:.2f}"]
    )
