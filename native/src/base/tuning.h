/* The core's tuning values, written in real units. A model's own, such as its beam, are in the model file. */
#ifndef VC_TUNING_H
#define VC_TUNING_H

/* Each makes an integer constant. The core has no floating point, so fractions are written in thousandths. */
#define VC_MILLISECONDS(ms) ((ms) / 20)                      /* to frames */
#define VC_MILLINATS(n) ((n) * 256 / 1000)                   /* a log likelihood or log odds, to Q8 */
#define VC_DECIBELS(db) ((db) * 256 / 3)                     /* to log2 of the power in Q8, at 3 dB a doubling */
#define VC_THOUSANDTHS(n, bits) ((n) * (1 << (bits)) / 1000) /* a plain number, to Q(bits) */

/* A grammar's timing: the defaults, and the limits. */
enum {
    VC_WAKE_WINDOW = VC_MILLISECONDS(6000),
    VC_ANSWER_WINDOW = VC_MILLISECONDS(6000),
    VC_PAUSE = VC_MILLISECONDS(1000),
    VC_LONGEST_WINDOW = VC_MILLISECONDS(3600000),
    VC_LONGEST_PAUSE = VC_MILLISECONDS(5000)
};

/* The front end. A trained model has learned from the features that these give, so a change needs a new choice in the
 * model file. */
enum {
    VC_GATE_SPAN = VC_MILLISECONDS(500),       /* the floor is the least level of a few such spans */
    VC_GATE_MARGIN_Q8 = VC_DECIBELS(6),        /* over the floor */
    VC_GATE_LOWEST_FLOOR_Q8 = VC_DECIBELS(30), /* an amplitude of 2 */
    VC_QUIETEST_VOICE = 2,                     /* root mean square below which a frame is never voiced */
    VC_OCTAVE_DOWN_COST_Q12 = 120,             /* 0.03: each multiple of a period has as deep a dip */
    VC_TYPICAL_PITCH_HZ = 160,                 /* until a voice is heard */
    VC_TYPICAL_LEVEL_Q8 = VC_DECIBELS(60),
    VC_PITCH_SETTLED = VC_MILLISECONDS(140), /* the mean is trusted after so much voice at its loudest */
    VC_PITCH_PAUSE = VC_MILLISECONDS(120),   /* or once the voice has stopped for this long */
    VC_PRE_EMPHASIS_Q8 = VC_THOUSANDTHS(970, 8),
    VC_OVER_SILENCE_Q8 = VC_DECIBELS(9),                         /* the loudest silence in a strip, over the quietest */
    VC_SURELY_LIVE_Q8 = VC_DECIBELS(24),                         /* a strip's depth below the middle of the band */
    VC_SURELY_DEAD_Q8 = VC_DECIBELS(42),                         /* what a resampler and the window let through */
    VC_LEVEL_DRIFT_Q8 = VC_DECIBELS(12) / VC_MILLISECONDS(5000), /* a frame, of the highest and lowest levels */
};

/* Gaussian preselection. The projection's first dimensions tell most, so every state is scored on those, and only the
 * best few on all. A state that the search needs has a start of up to 8 nats. */
enum {
    VC_PRESELECTION_DIMENSIONS = 12,
    VC_PRESELECTED_STATES = 48,
    VC_PRESELECTION_BEAM_Q8 = VC_MILLINATS(32000),
    VC_LEFT_OUT_BONUS_Q12 = VC_THOUSANDTHS(1500, 12), /* nats: too low a score does more harm than too high */
};

/* The garbage path, which stands for all that is not a command. */
enum {
    VC_GARBAGE_MARGIN_Q8 = VC_MILLINATS(4000), /* a frame, by which it trails the free loop */
    VC_COMMAND_COST_Q8 = VC_MILLINATS(4000),   /* of returning to it, so that one command is likelier than two */
    VC_SPOKEN_PAUSE_Q8 = VC_MILLINATS(4000),   /* the most that a pause in a command pays for a frame like speech */
    VC_OTHER_VOICE_Q8 = VC_DECIBELS(9), /* speech this far below the speaker's is another's, and may fill a pause */
    VC_FAINT_SYLLABLES = 3,             /* the most such in a row that mixtures still take for the speaker's own */
    VC_OTHER_VOICE_COST_Q8 = VC_MILLINATS(30000),             /* of taking more into the command all the same */
    VC_PEAK_DECAY_Q8 = VC_DECIBELS(3) / VC_MILLISECONDS(1000) /* a frame */
};

/* The decoder. */
enum {
    VC_NEGATION_HOLD = VC_MILLISECONDS(1400), /* the pause across which "don't" holds: a second, generously */
    VC_CLEAR_LEAD_Q8 = VC_MILLINATS(16000),   /* a path that is this far behind is no rival */
    VC_UNHEARD_STATE_Q8 = VC_MILLINATS(2000), /* the cost of each state that the end of a stream cuts off */
    /* In noise, paths that have just left the garbage path score better than one that is well into a real command, and
     * would fill the room. So in pruning, a path is handicapped by so much for each of its first three syllables that
     * it has yet to pass. */
    VC_HANDICAP_Q8 = VC_MILLINATS(4000)
};

/* Where an utterance begins and ends, and when a command is decided. */
enum {
    VC_PRE_ROLL = VC_MILLISECONDS(320),      /* heard again when the gate opens: its delay, and a soft consonant */
    VC_HANGOVER = VC_MILLISECONDS(200),      /* scored after the gate shuts */
    VC_STEADY_SOUND = VC_MILLISECONDS(2000), /* after that and a pause, what still sounds like speech is noise */
    VC_DEEP_SILENCE_Q8 = VC_MILLINATS(4000), /* silence leads by this much in a frame that begins no utterance */
    VC_SHORTEST_SPEECH = VC_MILLISECONDS(100),
    VC_SHORTEST_SENTENCE =
        VC_MILLISECONDS(500),             /* less speech before a command is not reported, and ends no negation */
    VC_WAIT = VC_MILLISECONDS(240),       /* after a command, to hear whether its speaker goes on */
    VC_GO_ON_WAIT = VC_MILLISECONDS(700), /* if they just have, or the grammar has a longer command */
    VC_WAKE_WAIT =
        VC_MILLISECONDS(60), /* after a wake phrase or a command that is found anywhere, to see that it is over */
    VC_EDGE_SLACK = VC_MILLISECONDS(80),           /* a syllable's edge is no surer than this */
    VC_BREATH_GAP = VC_MILLISECONDS(1000),         /* words that are farther from a command are not in its breath */
    VC_REJECTION_INTERVAL = VC_MILLISECONDS(5000), /* in talk that does not stop */
    VC_PROMPT_REJECTION_INTERVAL = VC_MILLISECONDS(1500), /* for words that stand out of it */
    VC_LONGEST_TALK = VC_MILLISECONDS(20000)              /* with nothing like a command in it, before it is reported */
};

/* The dialogue, and wildcards. */
enum {
    VC_CLEAR_YES = VC_THOUSANDTHS(900, 15),      /* the confidence that a yes needs, whatever the threshold */
    VC_LIKELY_NO_Q8 = VC_MILLINATS(1000),        /* and the log odds at which a no counts */
    VC_NEAR_MISS_Q8 = VC_MILLINATS(-3000),       /* log odds; less is no try at a command of a context */
    VC_LATEST_LAPSE = VC_MILLISECONDS(10000),    /* for which speech that began in time puts a timeout off */
    VC_IDLE_FILLERS = 8,                         /* arcs of fillers in a row that count while it is asleep */
    VC_SHORTEST_WILDCARD = VC_MILLISECONDS(140), /* of its speaker's speech */
    VC_LONGEST_WILDCARD = VC_MILLISECONDS(10000),
    VC_WILDCARD_COST_Q8 = VC_MILLINATS(3000),      /* of entering one */
    VC_WILDCARD_DISTANCE_Q8 = VC_MILLINATS(20000), /* behind the best path, at which it keeps up */
    VC_ABSENT_WORDS_Q8 = VC_MILLINATS(-4000)       /* log odds below which a stretch of its fixed words was not said */
};

/* Whether a command stands alone. Levels are relative to the command's own. */
enum {
    VC_FAINTEST_WORD_Q8 = VC_DECIBELS(18),      /* in a quiet room, fainter speech is a breath or an echo */
    VC_OVER_BACKGROUND_Q8 = VC_DECIBELS(3),     /* speech must pass the peaks of other talk by this much */
    VC_BACKGROUND_BLOCK = VC_MILLISECONDS(500), /* the peaks are those of blocks of this length */
    VC_BACKGROUND_BLOCKS = 7,
    VC_SENTENCE_GAP = VC_MILLISECONDS(400), /* words before a longer pause are another sentence */
};

/* What follows from those. */
enum {
    VC_PAUSE_SLACK = 2 * VC_EDGE_SLACK,                 /* the faint edges of two words are heard as part of a pause */
    VC_UTTERANCE_GAP = VC_SENTENCE_GAP - VC_EDGE_SLACK, /* of silence after the last edge, which ends an utterance */
    VC_EARLIER_TALK = VC_BACKGROUND_BLOCKS * VC_BACKGROUND_BLOCK, /* for which talk is remembered */
    /* Speech counts more over this range, and in full once it is too loud to be another voice. */
    VC_HEED_RAMP_Q8 = VC_FAINTEST_WORD_Q8 - VC_OTHER_VOICE_Q8
};

/* The confidence. */
enum {
    VC_WORST_FILLER_Q8 = VC_THOUSANDTHS(-1500, 8), /* deviations; a filler or negation that fits worse is other talk */
    VC_OTHER_WORD_Q8 = VC_MILLINATS(6000),  /* words that fit this much better than a filler are not that filler */
    VC_WORD_MARGIN_Q8 = VC_MILLINATS(1500), /* a frame: in noise, some words always fit so much better */
    VC_WORD_BEAM_Q8 = VC_MILLINATS(28000),  /* of the search through real words */
    VC_HOPELESS_Q8 = VC_MILLINATS(-3000),   /* log odds below which that search is not made */
    /* Among other words, "don't" counts only if another syllable in its place would gain less than this. */
    VC_CLEAR_NEGATION_Q8 = VC_MILLINATS(8000),
    VC_WOKEN_PRIOR_Q8 = VC_MILLINATS(1500),  /* log odds: what follows a wake phrase is far likelier to be a command */
    VC_SERIES_DOUBT_Q8 = VC_MILLINATS(1000), /* log odds against each of two commands in one breath */
    VC_SURE_TONE_Q8 = VC_MILLINATS(2000)     /* the most log odds that a syllable's tone counts for */
};

/* Enrolled words. Distances are on a scale of nats. */
enum {
    VC_DTW_PAUSE_WEIGHT_Q8 = VC_THOUSANDTHS(1313, 8), /* a pause must pay for the parts of the distance that it lacks */
    VC_DTW_GARBAGE_Q8 = VC_THOUSANDTHS(1250, 8),      /* other talk costs this many times a word's limit */
    VC_UNEXPLAINED_Q8 = VC_MILLINATS(6500),           /* for each frame of speech that a template leaves out */
    VC_FAINTEST_SOUND_Q8 = VC_DECIBELS(30),           /* below a word's level; fainter speech is not part of it */
    VC_PART_FRAMES = VC_MILLISECONDS(100),            /* over which a match's worst part is averaged */
    VC_WORST_PART_Q8 = VC_THOUSANDTHS(500, 8), /* the share of that part's distance that the whole has at least */
    VC_ENROLLED_LEAD_GAIN = 12 /* a lead of a tenth over the next word allows a confidence of one half */
};

/* The distance between two template frames. The weights are against that of the states. */
enum {
    VC_FARTHEST_FRAME_Q4 = VC_THOUSANDTHS(24000, 4), /* nats */
    VC_UNSEEN_STATE_Q4 = VC_THOUSANDTHS(8000, 4),    /* for a state that is not among a frame's best */
    VC_FARTHEST_TONE_Q4 = VC_THOUSANDTHS(5000, 4),
    VC_FARTHEST_PITCH = 27, /* five semitones, in 1/64 octave */
    VC_TONE_WEIGHT_Q4 = VC_THOUSANDTHS(1500, 4),
    VC_PITCH_WEIGHT_Q4 = VC_THOUSANDTHS(1200, 4),
    VC_CEPSTRAL_WEIGHT_Q4 = VC_THOUSANDTHS(200, 4),
};

/* SEVQM, after Tang et al. (1997). Powers are log2 in Q2, and pitch is in 1/64 octave. */
enum {
    VC_SEVQ_NOISE_FRAMES = VC_MILLISECONDS(100),
    VC_SEVQ_FADED_Q2 = 23,                    /* 1/50 of the peak's power */
    VC_SEVQ_VOWEL_Q2 = 13,                    /* and 1/10 */
    VC_SEVQ_STEADY_PITCH = 6,                 /* the most change in a frame */
    VC_SEVQ_TONE_STEP = 8,                    /* a rise or a fall of less is level */
    VC_SEVQ_FRICATIVE_CROSSINGS = 75,         /* the paper's 60 in 16 ms */
    VC_SEVQ_BAND_SHARE = 8,                   /* its omega is 1/8 */
    VC_SEVQ_SLIP_Q4 = VC_THOUSANDTHS(500, 4), /* the cost of a look at a neighbouring frame */
    VC_SEVQ_FINALS_KEPT = 5,
    VC_SEVQ_OTHER_CLASS_Q8 = VC_THOUSANDTHS(250, 8),
    VC_SEVQ_OTHER_TONE_Q8 = VC_THOUSANDTHS(250, 8)
};

#endif
