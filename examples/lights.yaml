commands:
  "on": "[请](打开|开)[{room}[的]]灯"
  "off": "[请](关闭|关掉|关)[{room}[的]]灯"
  dim: "亮度调到[百分之]{percent}"
lists:
  room: {客厅: living_room, 卧室: bedroom}
  percent: {range: [0, 100]}
