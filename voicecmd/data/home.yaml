# The grammar that is used when none is given. Copy it to begin your own.
commands:
  turn_on:
    - "[请](打开|开)[{room}[的]]{device}"
    - "[请]把[{room}[的]]{device}打开"
  turn_off:
    - "[请](关闭|关掉|关)[{room}[的]]{device}"
    - "[请]把[{room}[的]]{device}(关闭|关掉|关上)"
  set_temperature: "[把](空调|温度)<set>{degrees}度"
  set_volume: "[把]音量<set>[百分之]{percent}"
  set_brightness: "[把][{room}[的]]亮度<set>[百分之]{percent}"
  set_timer: "(定时|倒计时){minutes}分钟"
  cancel_timer: 取消定时
  play_music: 播放音乐
  pause_music: (暂停|停止)播放
  next_track: 下一首
  previous_track: 上一首
  ask_time: 现在几点[了]
  # "Raise by" sounds like "set to", so it is listed to be rejected. A few degrees are out of range already.
  change_by: "[把](音量|[{room}[的]]亮度)<change>[百分之]{percent}"
thresholds: {change_by: 1}
lists:
  room: {客厅: living_room, 卧室: bedroom, 厨房: kitchen, 书房: study, 卫生间: bathroom, 阳台: balcony}
  device: [灯, 空调, 电视, 风扇, 窗帘, 加湿器]
  degrees: {range: [16, 30]}
  percent: {range: [0, 100]}
  minutes: {range: [1, 120]}
rules:
  set: (调到|调成|设为)
  change: (调高|调低)
pronunciations:
  调到: tiao2 dao4
  调成: tiao2 cheng2
  调高: tiao2 gao1
  调低: tiao2 di1
