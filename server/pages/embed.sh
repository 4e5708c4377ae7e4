#!/bin/sh
# Prints the named files of static/ as C: the table that assets.h declares.
set -eu
echo '#include "server/pages/assets.h"'
echo 'const struct asset assets[] = {'
for file in "$@"; do
    printf '{"%s", {(const char *)(const unsigned char[]){\n' "${file#static/}"
    od -An -v -tu1 "$file" | sed 's/[0-9][0-9]*/&,/g'
    printf '0}, %d}, "\\"%s\\""},\n' "$(wc -c <"$file")" "$(sha256sum <"$file" | cut -c 1-32)"
done
echo '{0}};'
