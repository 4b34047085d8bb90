area: [客厅, 卧室, 厨房]
floor: [一楼, 二楼]
name:
  values:  # with a domain, a name is heard only in the sentences that suit it
    - {in: 空调, context: {domain: climate}}
    - {in: 台灯, context: {domain: light}}
    - {in: (电视|电视机), out: 电视, context: {domain: media_player}}
