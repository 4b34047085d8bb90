#!/bin/sh
# For `voicecmd listen --exec examples/action.sh --half-duplex`. Quote the variables: they hold text.
case "$VOICECMD_INTENT" in
  turn_on | turn_off) echo "$VOICECMD_INTENT: $VOICECMD_SLOT_DEVICE in ${VOICECMD_SLOT_ROOM:-every room}" ;;
  *) cat ;; # the same result, as a line of JSON
esac
