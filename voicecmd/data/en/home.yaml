# The grammar that is used with the English model when none is given. Copy it to begin your own.
language: en
commands:
  turn_on:
    - "(turn|switch) on <thing>"
    - "(turn|switch) <thing> on"
  turn_off:
    - "(turn|switch) off <thing>"
    - "(turn|switch) <thing> off"
  open: "open [the] [{room}] {cover}"
  close: "(close|shut) [the] [{room}] {cover}"
  set_temperature: "set [the] (temperature|thermostat) to {degrees} degrees"
  set_volume: "set [the] volume to {percent} [percent]"
  set_brightness: "set [the] [{room}] brightness to {percent} [percent]"
  set_timer: "set a timer for {minutes} minute[s]"
  cancel_timer: cancel the timer
  play_music: play [some] music
  pause_music: (pause|stop) the music
  next_track: next (track|song)
  previous_track: previous (track|song)
  ask_time: (what time is it|what's the time)
lists:
  room: {living room: living_room, bedroom: bedroom, kitchen: kitchen, office: office, bathroom: bathroom}
  device: {light: light, lights: light, air conditioner: air_conditioner, TV: tv, fan: fan, humidifier: humidifier}
  cover: [curtains, blinds]
  degrees: {range: [16, 30]}
  percent: {range: [0, 100]}
  minutes: {range: [1, 120]}
rules:
  thing: "[the] [{room}] {device}"
