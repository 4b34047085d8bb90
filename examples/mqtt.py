"""Publishes each command as JSON on the topic voicecmd/commands: python mqtt.py [HOST [PORT]]. It needs paho-mqtt."""

import contextlib
import sys

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

import voicecmd

host, port = [*sys.argv[1:], *["localhost", "1883"][len(sys.argv) - 1 :]]
client = Client(CallbackAPIVersion.VERSION2)
client.connect_async(host, int(port))
client.loop_start()  # it connects, and reconnects, in the background
with contextlib.suppress(KeyboardInterrupt):
    for result in voicecmd.Recognizer().listen():
        # Not queued or retained: a command that arrives an hour late is worse than none.
        is_sent = client.is_connected() and not client.publish("voicecmd/commands", result.to_json()).rc
        print(result.text, "is sent" if is_sent else f"is lost: no broker answers at {host}:{port}", flush=True)
client.disconnect()
