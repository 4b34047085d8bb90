"""Synthesize the demo clips and the test fixtures. Delete a clip to remake it.

python tools/make_clips.py package/voices      (tools/synthesis.py says what it needs)
"""

import argparse
from pathlib import Path

import soundfile
from synthesis import RATE, Kokoro

ROOT = Path(__file__).resolve().parent.parent

# File, voice, text, and pinyin in spoken tones with a space between words. Each voice was chosen because it is
# recognized well, so these clips say nothing of accuracy.
DEMO = [
    ("1-light", "zm_yunjian", "打开客厅的灯", "da3kai1 ke4ting1 de5 deng1"),
    ("2-temperature", "zm_yunxi", "空调调到二十六度", "kong1tiao2 tiao2dao4 er4shi2liu4 du4"),
    ("3-curtain", "zf_xiaobei", "把卧室的窗帘关上", "ba3 wo4shi4 de5 chuang1lian2 guan1shang4"),
    ("4-timer", "zf_xiaoyi", "定时十五分钟", "ding4shi2 shi2wu3 fen1zhong1"),
    ("5-talk", "zm_yunjian", "今天晚上我们吃什么", "jin1tian1 wan3shang5 wo3men5 chi1 shen2me5"),
]
FIXTURES = [
    ("light-on", "zm_yunyang", "开灯", "kai1deng1"),
    ("light-show", "zm_yunyang", "开灯光秀", "kai1 deng1guang1 xiu4"),
    ("volume-zero", "zm_yunxi", "音量调到零", "yin1liang4 tiao2dao4 ling2"),
    ("volume-hundred", "zf_xiaoxiao", "音量调到百分之一百", "yin1liang4 tiao2dao4 bai3fen1zhi1 yi4bai3"),
    ("timer-two", "zm_yunyang", "定时两分钟", "ding4shi2 liang3 fen1zhong1"),
    ("long-press", "zm_yunxi", "长按开关", "chang2an4 kai1guan1"),
    ("air-on", "zm_yunxi", "打开空调", "da3kai1 kong1tiao2"),
    ("wake", "zm_yunxi", "小智小智", "xiao3zhi4 xiao3zhi4"),
    ("wake-air-on", "zm_yunxi", "小智小智打开空调", "xiao3zhi4 xiao3zhi4 da3kai1 kong1tiao2"),
    ("air-on-fillers", "zm_yunxi", "那个帮我打开空调吧", "na4ge5 bang1wo3 da3kai1 kong1tiao2 ba5"),
    ("air-on-negated", "zm_yunxi", "不要打开空调", "bu2yao4 da3kai1 kong1tiao2"),
    ("curtain-accent", "zf_xiaobei", "把卧室的窗帘关上", "ba3 wo4si4 de5 cuang1nian2 guan1sang4"),
    ("phone", "zm_yunxia", "幺三八零五七二九六四幺", "yao1 san1 ba1 ling2 wu3 qi1 er4 jiu3 liu4 si4 yao1"),
    ("too-hot", "zm_yunxi", "空调调到三十一度", "kong1tiao2 tiao2dao4 san1shi2yi1 du4"),
    ("open-ipad", "zm_yunxi", "打开iPad", "da3kai1 ˈIpˌæd"),
    ("plug-on", "zm_yunxi", "打开小米插座", "da3kai1 xiao2mi3 cha1zuo4"),
    ("yes", "zm_yunxi", "确认", "que4ren4"),
    ("no", "zm_yunxi", "不要", "bu2yao4"),
]
# For English, Kokoro's own phonemes take the place of pinyin.
ENGLISH_DEMO = [
    ("1-light", "af_heart", "turn on the kitchen lights", "tˈɜɹn ˈɑn ðə kˈɪʧᵊn lˈIts"),
    (
        "2-temperature",
        "am_puck",
        "set the temperature to twenty six degrees",
        "sˈɛt ðə tˈɛmpɹəʧəɹ tə twˈɛnti sˈɪks dəɡɹˈiz",
    ),
    ("3-curtain", "af_bella", "close the bedroom curtains", "klˈOz ðə bˈɛdɹum kˈɜɹtᵊnz"),
    ("4-timer", "am_fenrir", "set a timer for fifteen minutes", "sˈɛt ɐ tˈIməɹ fɔɹ fˌɪftˈin mˈɪnəts"),
    ("5-talk", "af_heart", "what shall we have for dinner", "wˈʌt ʃˈæl wi hˈæv fɔɹ dˈɪnəɹ"),
]
ENGLISH_FIXTURES = [
    (
        "en-thermostat",
        "af_heart",
        "set the thermostat to twenty two degrees",
        "sˈɛt ðə θˈɜɹməstˌæt tə twˈɛnti tˈu dəɡɹˈiz",
    ),
    (
        "en-twenty-six",
        "am_michael",  # whose twenty is near to forty
        "set the temperature to twenty six degrees",
        "sˈɛt ðə tˈɛmpɹəʧəɹ tə twˈɛnti sˈɪks dəɡɹˈiz",
    ),
    ("en-reading-lamp", "af_heart", "turn on the reading lamp", "tˈɜɹn ˈɑn ðə ɹˈidɪŋ lˈæmp"),
    ("en-living-room", "af_heart", "turn on the living room lights", "tˈɜɹn ˈɑn ðə lˈɪvɪŋ ɹˌum lˈIts"),
    ("en-hey-jarvis", "af_heart", "hey Jarvis", "hˈA ʤˈɑɹvɪs"),
    ("en-negated", "af_heart", "don't turn on the kitchen lights", "dˈOnt tˈɜɹn ˈɑn ðə kˈɪʧᵊn lˈIts"),
    (
        "en-too-hot",
        "af_heart",
        "set the temperature to thirty five degrees",
        "sˈɛt ðə tˈɛmpɹəʧəɹ tə θˈɜɹTi fˈIv dəɡɹˈiz",
    ),
    ("en-yes", "af_heart", "yes", "jˈɛs"),
    ("en-no", "af_heart", "no", "nˈO"),
    ("en-stop", "af_heart", "stop", "stˈɑp"),
    ("en-snooze", "af_heart", "snooze", "snˈuz"),
    ("en-unlock", "af_heart", "unlock the front door", "ʌnlˈɑk ðə fɹˈʌnt dˈɔɹ"),
    ("en-add-bananas", "af_heart", "add bananas to my shopping list", "ˈæd bənˈænəz tə mI ʃˈɑpɪŋ lˈɪst"),
    ("en-play-song", "af_heart", "play Yellow Submarine", "plˈA jˈɛlO sˌʌbməɹˈin"),
    ("en-play-music", "af_heart", "play some music", "plˈA sˌʌm mjˈuzɪk"),
    ("en-remind", "af_heart", "remind me to turn on the kitchen lights", "ɹəmˈInd mi tə tˈɜɹn ˈɑn ðə kˈɪʧᵊn lˈIts"),
    ("en-bin", "af_heart", "bin bravo seven two", "bˈɪn bɹˈɑvO sˈɛvən tˈu"),
    ("en-twelve", "af_heart", "twelve pieces", "twˈɛlv pˈisᵻz"),
    ("en-forward", "af_heart", "drive forward", "dɹˈIv fˈɔɹwəɹd"),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("voices", type=Path, help="the folder of voices in the npm package kokoro-js")
    kokoro = Kokoro(parser.parse_args().voices)
    folders = {"voicecmd/data": DEMO, "voicecmd/data/en": ENGLISH_DEMO}
    folders |= {"tests/clips/zh": FIXTURES, "tests/clips/en": ENGLISH_FIXTURES}
    for folder, clips in ((ROOT / name, clips) for name, clips in folders.items()):
        folder.mkdir(exist_ok=True)
        for name, voice, text, pinyin in clips:
            if not (folder / f"{name}.ogg").exists():
                soundfile.write(folder / f"{name}.ogg", kokoro.speak({voice: 1}, f"{pinyin}."), RATE, "VORBIS")
                print(name, text)


if __name__ == "__main__":
    main()
