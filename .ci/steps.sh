# shellcheck shell=bash
# What .ci/run and .ci/nightly share. Each sources this from the project's root.

timings=()

# step COMMAND...: runs it, and notes how long it took.
step() {
  local started=$SECONDS
  echo "==== $*"
  "$@"
  timings+=("$(printf '%5d s  %s' $((SECONDS - started)) "$*")")
}

show_timings() { printf '%s\n' "==== passed in $SECONDS s" "${timings[@]}"; }

# accept OPTION...: the acceptance suites, where they lie beside the checkout.
accept() {
  local check=../shared/accept/check.py
  if [[ ! -f $check ]]; then
    echo "skipped: there is no $check"
    return
  fi
  printf '%s\n' answers changes facts learning watching defaults questions counts journeys \
    inputs files imports released serving |
    xargs -P "$(nproc)" -I SUITE /usr/bin/python3 "$check" build/kith SUITE "$@"
}
