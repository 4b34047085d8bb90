"""Switches a lamp on a Raspberry Pi's GPIO 17, and lights GPIO 27 on the wake phrase. It needs gpiozero."""

import contextlib

from gpiozero import LED

import voicecmd

ON, OFF = "打开客厅的灯", "关闭客厅的灯"

lamp, awake = LED(17), LED(27)
recognizer = voicecmd.Recognizer([ON, OFF], wake="小智小智")
with contextlib.suppress(KeyboardInterrupt):
    for result in recognizer.listen(on_wake=lambda _: awake.blink(on_time=6, n=1)):
        awake.off()
        lamp.value = result.intent == ON
        print("The lamp is", "on" if lamp.is_lit else "off", flush=True)
