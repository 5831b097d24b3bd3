# shellcheck shell=bash
# Sourced by the scripts that need Debian packages or Python tools.

repo=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs those of the named Debian packages that are missing.
need_packages() {
    local package missing=()
    for package in "$@"; do
        dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if ! command -v apt-get >/dev/null; then
        echo "No apt-get here, so make sure that you have the equivalents of: ${missing[*]}" >&2
        return 0
    fi
    echo "Installing ${missing[*]}" >&2
    as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2
}

# Installs PyPI packages (name==version) into target/venv.
need_python() {
    if [ ! -x "$repo/target/venv/bin/pip" ]; then
        need_packages python3-venv
        python3 -m venv "$repo/target/venv"
    fi
    "$repo/target/venv/bin/pip" install --quiet "$@" >&2
}
