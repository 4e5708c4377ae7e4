#!/bin/sh
# Prints the named files as C: the table that assets.h declares. Each is compressed here, once and
# as well as can be: by gzip, and by brotli where that is installed.
set -eu
scratch=$(mktemp)
trap 'rm -f "$scratch"' EXIT

# Prints what a command writes as a `struct span`, with a NUL after its bytes.
span_of() {
    "$@" >"$scratch"
    echo '{(const char *)(const unsigned char[]){'
    od -An -v -tu1 "$scratch" | sed 's/[0-9][0-9]*/&,/g'
    printf '0}, %d},\n' "$(wc -c <"$scratch")"
}

echo '#include "server/pages/assets.h"'
printf 'const char assets_version[] = "%s";\n' "$(cat "$@" | sha256sum | cut -c 1-10)"
echo 'const struct asset assets[] = {'
for file in "$@"; do
    name=${file#static/}
    printf '{.name = "%s", .digest = "%s", .bytes = ' "${name#build/wasm/}" "$(sha256sum <"$file" | cut -c 1-32)"
    span_of cat "$file"
    case $file in
    static/templates/* | docs/*) ;;
    *)
        printf '.gzip = ' && span_of gzip -9nc "$file"
        if command -v brotli >/dev/null; then printf '.brotli = ' && span_of brotli -c "$file"; fi
        ;;
    esac
    echo '},'
done
echo '{0}};'
