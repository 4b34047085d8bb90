# What make_speech.py says. Each name has choices between bars, and <name> stands for one of that name's.
en:
  sentence: <order>, <order>. | <order>, <amount>. | <amount>, <amount>, <order>. | <question>? <order>. | <order>, <remark>. | <question>? <amount>.
  order: >-
    turn <state> the <thing> | turn the <thing> <state> | switch <state> the <place> <thing> | <verb> the <thing> |
    <verb> the <place> <thing> | <verb> the <thing> in the <place> | <verb> it <way> | set the <thing> to <amount> |
    <verb> the <thing> by <amount> | <verb> it for <amount> | go <way> | move <way> <amount>
  question: <asking> <order> | is the <thing> <state> | is it <amount> or <amount> | who left the <thing> <state>
  asking: did you | can you | should i | why did you | when will you | how do i | would she | didn't he | shall we | could they
  remark: <opening> <order> | <order> <later> | not <amount> | no, the <thing> | the <place> <thing> is <state>
  opening: don't | never | i'll | we won't | he said | do not | i can't | they might | she didn't
  later: later | tomorrow | at <unit> | if it rains | in <amount> | after lunch | again | next week
  state: on | off | on | off | up | down
  way: left | right | up | down | in | out | back | forward | faster | slower | higher | lower | north | south
  verb: >-
    open | close | lock | unlock | start | stop | raise | lower | increase | decrease | enable | disable | arm | disarm |
    mute | unmute | pause | resume | load | unload | connect | disconnect | show | hide | heat | cool | dim | brighten |
    plug in | unplug | activate | deactivate | add | remove | fill | empty | fold | unfold | push | pull | cancel | repeat
  thing: >-
    light | lights | lamp | fan | door | gate | window | blinds | heater | oven | alarm | timer | radio | volume | pump |
    valve | screen | printer | camera | kettle | speaker | charger | motor | drawer | tap | music | shutters | washer
  place: >-
    kitchen | bedroom | bathroom | hall | garage | garden | office | porch | cellar | upstairs | downstairs | front | back |
    inside | outside | dining room | living room | nursery | study | shed
  amount: <number> | <number> | <number> <measure> | <number> <measure> | <number> <measure> | <digit> <digit> <digit> <digit>
  number: <unit> | <teen> | <teen> | <ten> | <ten> | <ten> <unit> | <unit> hundred | <unit> hundred and <teen> | <unit> hundred <ten>
  measure: minutes | seconds | hours | percent | degrees | meters | grams | steps | times | days
  digit: zero | oh | <unit> | <unit> | <unit> | <unit> | <unit> | <unit> | <unit> | <unit> | <unit>
  unit: one | two | three | four | five | six | seven | eight | nine
  teen: ten | eleven | twelve | thirteen | fourteen | fifteen | sixteen | seventeen | eighteen | nineteen
  ten: twenty | thirty | forty | fifty | sixty | seventy | eighty | ninety
zh:
  sentence: <order>，<order>。| <order>，<amount>。| <digits>，<order>。| <question>？<amount>。| <digits>，<digits>。| <remark>，<digits>。
  order: <verb><thing> | <verb><place>的<thing> | 把<thing><verb> | <thing>调到<amount> | <thing><change><amount> | 向<way><amount>
  question: 你<order>了吗 | 要不要<order> | 谁<order>了 | 为什么<order> | 怎么<order> | 是<amount>还是<amount>
  remark: 别<order> | 不用<order> | 他说<order> | 明天再<order> | 我已经<order>了 | 不是<amount>
  verb: 打开 | 关闭 | 开启 | 关掉 | 启动 | 停止 | 暂停 | 继续 | 锁上 | 解锁 | 升起 | 降下 | 连接 | 断开 | 取消 | 加热 | 收起 | 放下
  change: 调高 | 调低 | 增加 | 减少 | 加大 | 减小 | 提前 | 推迟
  way: 左转 | 右转 | 前走 | 后退 | 上移 | 下移
  thing: 灯 | 台灯 | 风扇 | 门 | 窗户 | 暖气 | 烤箱 | 闹钟 | 音量 | 水泵 | 阀门 | 屏幕 | 电机 | 温度 | 速度 | 插座 | 热水器 | 洗衣机
  place: 厨房 | 卧室 | 浴室 | 客厅 | 车库 | 花园 | 书房 | 阳台 | 楼上 | 楼下 | 前面 | 后面 | 走廊 | 餐厅
  amount: <number> | <number><measure> | <number><measure> | 百分之<number>
  number: <unit> | 十<unit> | <many>十 | <many>十<unit> | <many>十<unit> | <unit>百 | <unit>百<many>十 | <unit>百零<unit>
  measure: 分钟 | 秒 | 小时 | 度 | 米 | 克 | 步 | 次 | 档 | 号
  digits: <three> | <three><digit> | <three><three> | <three><three><digit>
  three: <digit><digit><digit>
  digit: 零 | 幺 | 一 | 二 | 三 | 四 | 五 | 六 | 七 | 八 | 九
  unit: 一 | <many> | <many> | <many> | <many> | <many> | <many> | <many> | <many>
  many: 二 | 三 | 四 | 五 | 六 | 七 | 八 | 九
