# shellcheck shell=bash
# Sourced by the other scripts. Everything that is built or installed lives outside the clone.
export TENTER_TEST_CACHE=${TENTER_TEST_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/tenter}
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$TENTER_TEST_CACHE/target}
export GUEST_TARGET_DIR=$TENTER_TEST_CACHE/guest-target
export RUST_GUESTS="guest-sdk/rust guests/shop/hooks tests/guests/rust"
