# Sourced by `check` and `results`: installs the pinned checkers under target/adapters, and puts them on PATH.
# shellcheck shell=bash
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
tools=$root/target/adapters
export PYTHONDONTWRITEBYTECODE=1
# Without it, mypy reads the standard library again each time its adapter is started.
export MYPY_CACHE_DIR=$tools/mypy-cache
# Erlang's schedulers spin while they wait, which starves it on a busy machine.
export ERL_FLAGS="+S 1 +sbwt none +sbwtdcpu none +sbwtdio none"
export PATH=$tools/python/bin:$tools/node_modules/.bin:$tools/elixir/bin:$tools/julia/bin:$tools/shellcheck/bin:$PATH

need() {
    command -v "$1" >/dev/null || {
        echo "error: \`$1\` is needed to install $2, and is not on PATH" >&2
        exit 2
    }
}

# from_conda NAME VERSION
from_conda() {
    compgen -G "$tools/$1/conda-meta/$1-$2-*" >/dev/null && return
    need micromamba "$1 $2 from conda-forge"
    rm -rf "${tools:?}/$1"
    micromamba create --quiet --yes --prefix "$tools/$1" --channel conda-forge "$1=$2"
}

# install_tools CHECKER...: the linters and all but Julia, which is large, are always installed.
install_tools() {
    mkdir -p "$tools"
    rm -rf "$MYPY_CACHE_DIR"
    need python3 "ty, mypy and the linters"
    need npm "TypeScript and pyright"
    [ -x "$tools/python/bin/pip" ] || python3 -m venv "$tools/python"
    pip install --quiet --disable-pip-version-check --requirement "$root/adapters/requirements.txt"
    cp "$root/adapters/package.json" "$tools"
    npm install --silent --no-audit --no-fund --prefix "$tools"
    from_conda elixir 1.19.5
    from_conda shellcheck 0.11.0
    if [[ " $* " == *" julia "* ]]; then
        from_conda julia 1.12.5
    fi
}
