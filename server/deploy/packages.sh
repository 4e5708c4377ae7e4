#!/bin/sh
# Installs the Debian packages that the named jobs need and this machine lacks, saying so first.
# usage: server/deploy/packages.sh build|wasm|test|lint|fuzz|bench|deb|deploy|ci ...
set -eu

chromium=chromium clang_runtime=libclang-rt-dev wasm_runtime=libclang-rt-dev-wasm32
# Ubuntu's Chromium package only installs a snap, which the tests cannot use.
if grep -qsE '^ID(_LIKE)?=.*ubuntu' /etc/os-release; then
    chromium=
fi
# In Ubuntu 22.04, clang itself brings the sanitizers' runtime, and WebAssembly's has no package.
if grep -qs '^UBUNTU_CODENAME=jammy' /etc/os-release; then
    clang_runtime='' wasm_runtime=''
fi

packages_for() {
    case $1 in
    build) echo gcc make libc6-dev pkg-config libmicrohttpd-dev libpng-dev libcjson-dev \
        libdeflate-dev libisal-dev libxxhash-dev libsodium-dev libjpeg-dev libsqlite3-dev \
        libopenh264-dev libwebp-dev libgif-dev liblcms2-dev libmd4c-dev libmd4c-html0-dev \
        libutf8proc-dev ;;
    wasm) echo clang lld wasi-libc $wasm_runtime brotli ;;
    test) echo libcmocka-dev zlib1g-dev valgrind curl pngcheck nodejs npm $chromium sqlite3 strace \
        ffmpeg ;;
    lint) echo libcmocka-dev clang-format clang-tidy libomp-dev shellcheck nodejs npm ;;
    fuzz) echo clang $clang_runtime libomp-dev ;;
    deb) echo dpkg-dev binutils ;;
    deploy) echo nginx-light prometheus dpkg-dev binutils git groff-base ;;
    bench) echo $chromium curl ffmpeg gifsicle wrk nginx-light nodejs npm ;;
    ci) echo python3-pil gcc-aarch64-linux-gnu libc6-dev-arm64-cross ;;
    *) echo "$0: no job is called $1" >&2 && exit 2 ;;
    esac
}

is_present() {
    case $1 in # These often come from elsewhere, and Debian's would then conflict.
    nodejs) command -v node >/dev/null && return ;;
    chromium) { [ -n "${CHROMIUM:-}" ] || command -v chromium || command -v google-chrome; } >/dev/null && return ;;
    npm) command -v npm >/dev/null && return ;;
    esac
    dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

wanted=
for job in "$@"; do
    wanted="$wanted $(packages_for "$job")"
done

if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu. Make sure that you have your system's equivalents of:"
    echo " $wanted"
    exit 0
fi

missing=
for package in $wanted; do
    is_present "$package" || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

echo "Installing missing packages with apt-get:$missing"
as_root=
[ "$(id -u)" = 0 ] || as_root=sudo
$as_root apt-get update -qq
# shellcheck disable=SC2086 # One word for each package.
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing
