#!/usr/bin/env bash
# Runs the Windows Python of setup-wine.sh on this checkout. It needs a display.
#
#     tools/wine-python.sh FOLDER wgl|mesa [arguments of python]
#
# With wgl, OpenGL is the host's, through Wine's WGL. With mesa, it is a Windows DLL of Mesa.
set -euo pipefail
usage="usage: $0 FOLDER wgl|mesa [arguments of python]"
folder=$(cd "${1:?$usage}" && pwd)
case ${2:-} in
wgl) python=python opengl=b ;;
mesa) python=python-mesa opengl=n ;;
*) echo "$usage" >&2 && exit 2 ;;
esac
shift 2

export WINEPREFIX=$folder/prefix WINEDEBUG=${WINEDEBUG:--all} LP_NUM_THREADS=0
# Wine 8 would open its debugger for a crash, whatever the program asks.
export WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe,winedbg.exe=;d3dcompiler_47=n;opengl32=$opengl"
PYTHONPATH=Z:$(cd "$(dirname "$0")/.." && pwd)
export PYTHONPATH PYTHONPYCACHEPREFIX=Z:$folder/bytecode
unset PYTHONDONTWRITEBYTECODE

# Python cannot use a Unix file as a standard stream, only a pipe or a terminal.
relay() { trap '' INT && exec cat; }
exec wine "$folder/$python/python.exe" "$@" </dev/null > >(relay) 2> >(relay >&2)
