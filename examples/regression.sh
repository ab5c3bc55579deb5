#!/bin/sh
# Compares each capture in a folder with the CSV of the same name that your firmware made from it.
# usage: regression.sh FOLDER REPORT_FOLDER [TOLERANCE_K]
set -u
mkdir -p "$2"
status=0
for capture in "$1"/*.mcap; do
  name=$(basename "$capture" .mcap)
  htpa compare "$capture" "$1/$name.csv" --tolerance "${3:-0.5}" \
    --junit "$2/$name.xml" --diff "$2/$name.png" --overwrite || status=$?
done
exit "$status"
