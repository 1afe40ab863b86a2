#!/bin/sh
# Rebuild the shipped voices: rebuild.sh CORPORA [slt] [bdl] [nsh]. README.md says what CORPORA holds.
set -eu
corpora=${1:?give the folder that holds arctic_slt and arctic_bdl}
shift
[ $# -gt 0 ] || set -- slt bdl nsh
voices=$(dirname "$0")
russian=/usr/share/festival/voices/russian/msu_ru_nsh_clunits

for name; do
    case $name in
    slt | bdl)
        ttsprosody build "$corpora/arctic_$name" --ids "$corpora/arctic_$name/train.txt" \
            --language en-us -o "$voices/$name"
        ;;
    nsh)
        # Every fifteenth recording is left out, for scoring.
        ls "$russian/wav" | sed 's/\.wav$//' | awk 'NR % 15' |
            ttsprosody build "$russian" --ids /dev/stdin --language ru \
                --notice /usr/share/doc/festvox-ru/copyright -o "$voices/nsh"
        ;;
    *)
        echo "unknown voice $name; choose from slt, bdl, nsh" >&2
        exit 2
        ;;
    esac
done
