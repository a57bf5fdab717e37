#!/bin/sh
# Takes an ALB Cell through a whole canary with no okrad: from a CI job, say, once new clusters exist.
#
#   canary.sh CELL [-n NAMESPACE] [--context NAME]
#
# It exits with 0 when the Cell is Healthy. It exits with 1 when the Cell is Degraded and the load balancer has the
# weights that the Cell fell back to, or when five rounds in a row have gone wrong. INTERVAL is the seconds between
# rounds. Nothing watches the canary while this script is not running, and running it again carries on.
set -eu

cell=${1:?usage: canary.sh CELL [flags of okra]}
shift

okra sync clusterset --all "$@"
okra sync awstargetgroupset --all "$@"

bad_rounds=0

while :; do
  # A run or a Check that fails is for the Cell to judge.
  okra sync analysis --selector "cell=$cell" "$@" || true
  okra sync check --all "$@" || true

  # The Cell only asks for weights, so its config is synced even after a failure: that is what sends traffic back.
  went_well=true
  standing=$(okra sync cell "$cell" "$@" 2>&1) || went_well=false
  weights=$(okra sync awsapplicationloadbalancerconfig "$cell" "$@" 2>&1) || went_well=false
  printf '%s\n' "$standing" "$weights"

  case "$standing $weights" in
    *"cell/$cell Healthy:"*"config/$cell Updated:"*) exit 0 ;;
    *"cell/$cell Degraded:"*"config/$cell Updated:"*) exit 1 ;;
  esac

  if "$went_well"; then bad_rounds=0; else bad_rounds=$((bad_rounds + 1)); fi
  if [ "$bad_rounds" -ge 5 ]; then exit 1; fi

  sleep "${INTERVAL:-5}"
done
