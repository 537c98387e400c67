# shellcheck shell=bash
# Sourced by the other scripts. Everything that is built or installed lives outside the clone.
export TENTER_TEST_CACHE=${TENTER_TEST_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/tenter}
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$TENTER_TEST_CACHE/target}
mkdir -p "$TENTER_TEST_CACHE/guests"
# Some toolchains behave differently when this is set, so every run sets it, as CI does.
export CI=true

# Installs those of these Debian packages that are missing.
apt_install() {
  local as_root=()
  if ! command -v apt-get >/dev/null; then
    echo "The tests need these, as Debian names them: $*" >&2
    return 1
  fi
  dpkg -s "$@" >/dev/null 2>&1 && return
  [ "$(id -u)" -eq 0 ] || as_root=(sudo)
  # Scripts that run side by side take turns, since apt fails rather than waits.
  (
    flock 9
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" 9>&-
  ) 9>"$TENTER_TEST_CACHE/apt.lock"
}

# need COMMAND PACKAGE: installs the package unless the command is there.
need() { command -v "$1" >/dev/null || apt_install "$2"; }

# pip_install NAME REQUIREMENT...: makes the virtual environment NAME, and puts it first on PATH.
pip_install() {
  local venv=$TENTER_TEST_CACHE/venv/$1
  shift
  if [ "$(cat "$venv/requirements" 2>/dev/null)" != "$*" ]; then
    python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
    python3 -m venv --clear "$venv"
    "$venv/bin/pip" install -q "$@"
    echo "$*" >"$venv/requirements"
  fi
  export PATH=$venv/bin:$PATH
}

# stage NAME PATH...: copies these folders of the clone to $STAGE, a folder in the cache, in the same
# layout, so that a build can litter. Only node_modules survives from the last time.
stage() {
  export STAGE=$TENTER_TEST_CACHE/stage/$1
  shift
  need rsync rsync
  mkdir -p "$STAGE"
  rsync -aR --delete --exclude node_modules "$@" "$STAGE"
}

# Sets WASI_FLAGS to what clang-tidy needs to read C as Zig compiles it for WASI. `tests/languages/c` installs Zig.
set_wasi_flags() {
  local zig
  zig=$("$TENTER_TEST_CACHE/venv/c/bin/python" -c 'import ziglang; print(ziglang.__path__[0])')/lib
  # shellcheck disable=SC2034 # The caller reads it.
  WASI_FLAGS=(--target=wasm32-wasip1 -nostdinc -isystem "$zig/include"
    -isystem "$zig/libc/include/wasm-wasi-musl" -isystem "$zig/libc/include/generic-musl")
}
