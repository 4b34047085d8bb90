# Home Assistant's form. Its device names are in names.yaml: --grammar sentences.yaml --lists names.yaml
language: zh-CN
intents:
  HassTurnOn:
    data:
      - sentences: ["<open>{area}[的]灯"]
        slots: {domain: light}
      - sentences: ["<open>{name}", "把{name}<open>"]
  HassClimateSetTemperature:
    data:
      - sentences: ["{name}调到{temperature}度"]
        requires_context: {domain: climate}
lists:
  temperature:
    range: {from: 16, to: 30, fractions: halves}
expansion_rules:
  open: (打开|开)
skip_words: [谢谢]
