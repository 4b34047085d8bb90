# Say 小智小智 and, after the beep, 打开客厅的灯. After the reply, 空调调到二十六度 needs no wake phrase.
wake: 小智小智
timing:
  follow_up: 8
commands:
  light_on: "(打开|开)[{room}[的]]灯"
  light_off: "(关闭|关掉|关)[{room}[的]]灯"
  set_temperature: "空调调到{degrees}度"
lists:
  room: [客厅, 卧室, 厨房]
  degrees: {range: [16, 30]}
