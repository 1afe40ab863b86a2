#!/bin/sh
# Rebuild shipped voices: rebuild.sh CORPORA [VOICE...]. voices/README.md says what CORPORA holds.
# A stopped run goes on where it was. Delete out/recipes to start afresh.
set -eu
corpora=${1:?give the folder that holds the corpora}
shift
[ $# -gt 0 ] || set -- lively flemishguy kerstin css10 june carlo
data=$corpora/..
recipes=$(dirname "$0")
voices=$recipes/../voices
work=$recipes/../out/recipes
mkdir -p "$work"

build() { # VOICE LANGUAGE CORPUS IDS [OPTION...]
    voice=$1 language=$2 corpus=$3 ids=$4
    shift 4
    ttsprosody build "$corpus" --ids "$ids" --language "$language" -o "$voices/$voice" "$@"
}

telephone() { # VOICE LANGUAGE
    python "$recipes/telephone_prompts.py" "$2" "$work/$2"
    build "$1" "$2" "$work/$2" "$work/$2/train.txt" --start-from none --set networks=2
}

for name; do
    case $name in
    lively)
        python "$recipes/kokoro_teacher.py" "$data" "$work" en-us
        python "$recipes/word_predictor.py" "$data" "$work"
        python "$recipes/default_voice.py" "$data" "$work" "$voices/lively"
        ;;
    flemishguy) build "$name" nl "$corpora/$name" "$corpora/$name/train.txt" --start-from none ;;
    kerstin) build "$name" de "$corpora/$name" "$corpora/$name/train.txt" --start-from none --set networks=2 ;;
    css10)
        # Every fourth clip is left out, for scoring.
        cut -d'|' -f1 "$corpora/css10_es/metadata.csv" | awk 'NR % 4' >"$work/css10.txt"
        build css10 es "$corpora/css10_es" "$work/css10.txt" --start-from lively
        python "$recipes/kokoro_teacher.py" "$data" "$work" es
        python "$recipes/taught_voice.py" "$corpora/css10_es" "$work/css10.txt" "$work" "$voices/css10"
        ;;
    june) telephone june fr ;;
    carlo) telephone carlo it ;;
    *)
        echo "there is no recipe for $name; slt, bdl and nsh stay as release 0.1.0 made them" >&2
        exit 2
        ;;
    esac
done
