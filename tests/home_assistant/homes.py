"""A made-up home in each language, with names as awkward as real ones."""

_STATES = {
    "climate.air": ("cool", {"current_temperature": 24, "temperature": 25, "fan_modes": ["auto", "low", "high"]}),
    "media_player.tv": ("playing", {"volume_level": 0.5, "device_class": "tv"}),
    "cover.curtain": ("open", {"device_class": "curtain", "current_position": 50}),
    "lock.door": ("locked", {}),
    "vacuum.robot": ("docked", {}),
    "sensor.heat": ("21", {"device_class": "temperature", "unit_of_measurement": "°C"}),
    "binary_sensor.window": ("off", {"device_class": "window"}),
}


def _entities(*rows):
    """Each row has an ID, a name, an area, and perhaps more fields."""
    entities = [{"id": key, "name": name, "area": area, **(more[0] if more else {})} for key, name, area, *more in rows]
    return [entity | dict(zip(("state", "has"), _STATES.get(entity["id"], ()), strict=False)) for entity in entities]


ZH = {
    "language": "zh-Hans",
    "spoken": "zh-CN",
    "floors": {"一楼": {"客厅": ["大厅"], "厨房": [], "玄关": []}, "2楼": {"卧室": [], "书房(北)": []}},
    "speaker": "客厅",
    "triggers": {"(我要|开始) 看电影": "好戏开场", "晚安[啦]": "晚安", "提醒我{something}": "好"},
    "entities": _entities(
        ("light.ceiling", "吸顶灯", "客厅"),
        ("light.left", "筒灯(左)", "客厅"),
        ("light.spot", "射灯_1", "书房(北)"),
        ("light.bedside", "夜灯", "", {"device": "床头"}),
        ("light.hall", "Yeelight 灯带", "玄关", {"aliases": ["灯带"]}),
        ("light.secret", "密室灯", "卧室", {"exposed": False}),
        ("switch.plug", "米家-插排", "厨房"),
        ("switch.heater", "热水器", "", {"registered": False}),
        ("climate.air", "空调", "客厅"),
        ("media_player.tv", "电视", "客厅", {"aliases": ["电视机"]}),
        ("cover.curtain", "遮光帘", "卧室"),
        ("fan.stand", "落地扇", "卧室"),
        ("lock.door", "大门", "玄关"),
        ("vacuum.robot", "扫地机", "客厅"),
        ("sensor.heat", "温度计", "卧室"),
        ("binary_sensor.window", "飘窗", "卧室"),
    ),
}
EN = {
    "language": "en-GB",
    "spoken": "en",
    "floors": {
        "Ground Floor": {"Living Room": ["Lounge"], "Kitchen": [], "Porch": []},
        "2nd Floor": {"Bedroom": [], "Anna's Study": []},
    },
    "speaker": "Living Room",
    "triggers": {"(it's|it is) movie time": "Enjoy", "good night": "Sleep well", "remind me to {something}": "Fine"},
    "entities": _entities(
        ("light.ceiling", "Chandelier", "Living Room"),
        ("light.left", "Downlight (left)", "Living Room"),
        ("light.spot", "Spot_1", "Anna's Study"),
        ("light.bedside", "Night Light", "", {"device": "Bedside"}),
        ("light.hall", "灯带", "Porch", {"aliases": ["LED strip"]}),
        ("light.secret", "Vault Lamp", "Bedroom", {"exposed": False}),
        ("switch.plug", "Mr. Coffee Wi-Fi plug", "Kitchen"),
        ("switch.heater", "Water Heater", "", {"registered": False}),
        ("climate.air", "Thermostat", "Living Room"),
        ("media_player.tv", "TV", "Living Room", {"aliases": ["Television"]}),
        ("cover.curtain", "Blackout Drape", "Bedroom"),
        ("fan.stand", "Air Mover", "Bedroom"),
        ("lock.door", "Front Door", "Porch"),
        ("vacuum.robot", "Rover", "Living Room"),
        ("sensor.heat", "Thermometer", "Bedroom"),
        ("binary_sensor.window", "Skylight", "Bedroom"),
    ),
}
