#!/bin/sh
# Opens linkcalc's page, setting it up the first time.
case "$0" in
  */*) cd "${0%/*}" || exit 1 ;;
esac
for python in python3 python3.14 python3.13 python3.12 python3.11; do
  if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
    exec "$python" start.py app
  fi
done
echo "linkcalc needs Python 3.11 or later, and none was found."
echo "Install it from python.org, then double-click this file again."
exit 1
