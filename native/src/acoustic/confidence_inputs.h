/* What a model's confidence is computed from, in Q8. Models store weights in this order, so new ones go last.
 * softened(n, u) is log2(1 + (n / u)^2). Loudness is log2 of the power, less the command's own level.
 * worded(gain) is the root of a detour's gain in nats plus 6, or 0: see detours.h. */
#ifndef VC_CONFIDENCE_INPUTS_H
#define VC_CONFIDENCE_INPUTS_H

enum { VC_SOFTENED_UNIT_Q8 = 256 }; /* softened(u, u) */
enum { VC_WORDED_TIE_Q8 = 627 };    /* worded(0) */
enum { VC_DEEPEST_Q8 = 12 * 256 };  /* no loudness is farther below the command's: 36 dB */

/* The confidence features of a whole command. */
enum {
    VC_CONFIDENCE_MEAN,        /* of the normalized ratios: equation 5-19 */
    VC_CONFIDENCE_WEAKEST,     /* the lowest of them */
    VC_CONFIDENCE_LENGTH,      /* log2 of the number of syllables: talk seldom fits a long command by chance */
    VC_CONFIDENCE_UNEXPLAINED, /* softened(frames of the speaker's other speech, 4) */
    VC_CONFIDENCE_PACE,        /* log2 of the frames in a syllable: a forced fit hurries through its states */
    VC_CONFIDENCE_FREE_LOOP,   /* what the free loop loses in a frame: where nothing fits well, less can be asked */
    VC_CONFIDENCE_TONES,       /* the mean of the tone classifier's log odds */
    VC_CONFIDENCE_LEAD,        /* log2 of the lead over the next command, as a share of a clear lead */
    VC_CONFIDENCE_INTRUSION,   /* softened(frames of other words, 2): see vc_intrusion_q8 */
    VC_CONFIDENCE_EARLIER,     /* softened(the same in the seconds before it, 10) */
    VC_CONFIDENCE_BORROWED, /* how far below the command its faintest syllable is, if that is no louder than the talk */
    VC_CONFIDENCE_BEFORE,   /* softened(those that join on to its start, 2) */
    VC_CONFIDENCE_AFTER,    /* and after it */
    VC_CONFIDENCE_PEAK_BEFORE,  /* the loudness of the speech just before it */
    VC_CONFIDENCE_PEAK_AFTER,   /* and just after it */
    VC_CONFIDENCE_TALK,         /* the loudness of the talk in the seconds before it */
    VC_CONFIDENCE_NOISE,        /* and of the quietest frame near it */
    VC_CONFIDENCE_NEIGHBOUR,    /* the root of the most that a change of one syllable would gain */
    VC_CONFIDENCE_FILLERS,      /* log2(1 + their syllables) */
    VC_CONFIDENCE_ANYWHERE,     /* 1 for a wake phrase, or a command that need not stand alone */
    VC_CONFIDENCE_NUMBER_LEAD,  /* the lead again, if the two differ in a number */
    VC_CONFIDENCE_MASKED_LEAD,  /* and again, as far as noise masks the frames in which they differ */
    VC_CONFIDENCE_SHORT_LEAD,   /* and again, as far as the rival has sounds that the command lacks */
    VC_CONFIDENCE_WORDS_BEFORE, /* worded(the gain of other words before the command) */
    VC_CONFIDENCE_WORDS_AFTER,
    VC_CONFIDENCE_WORDS_INSIDE, /* in place of one of its own, or between two */
    VC_CONFIDENCE_SHARPNESS, /* the mean of its syllables': noise and echoes blur the scores, and excuse a poor fit */
    VC_CONFIDENCE_VOICE_BEFORE, /* softened(frames just before it that are as loud as it, and at its pitch, 3) */
    VC_CONFIDENCE_VOICE_AFTER,
    VC_CONFIDENCE_RISE, /* the most that the loudness rises again after it, as its own echo cannot */
    VC_CONFIDENCE_FEATURES
};

/* The verifier's inputs for each syllable. */
enum {
    VC_SYLLABLE_INITIAL_FIT, /* the normalized ratio of its initial */
    VC_SYLLABLE_FINAL_FIT,
    VC_SYLLABLE_INITIAL_LENGTH, /* log2 of the frames */
    VC_SYLLABLE_FINAL_LENGTH,
    VC_SYLLABLE_CHANGED,  /* the root of what another syllable in its place would gain */
    VC_SYLLABLE_INSERTED, /* and of what another between it and the next would */
    VC_SYLLABLE_FREE_LOOP,
    VC_SYLLABLE_TONE_ODDS,
    VC_SYLLABLE_TONE_LOSS, /* in the search, a frame */
    VC_SYLLABLE_LOUDNESS,
    VC_SYLLABLE_SPEECH, /* the share of its frames that are speech */
    VC_SYLLABLE_PAUSE,  /* log2(1 + the frames between it and the next) */
    VC_SYLLABLE_IS_FIRST,
    VC_SYLLABLE_IS_LAST,
    VC_SYLLABLE_REPLACED,      /* worded(the gain of other words in place of its word) */
    VC_SYLLABLE_OUTDONE,       /* the root of how much better those fit, whatever they cost */
    VC_SYLLABLE_WORDS_BETWEEN, /* worded(the gain of other words between it and the next) */
    VC_SYLLABLE_DENSE_GAIN,    /* worded(that of few frames in its place): noise gives a little in each of many */
    VC_SYLLABLE_SHARPNESS,     /* the nats by which a frame's best state leads those that the score log leaves out */
    VC_SYLLABLE_SPEECH_LEAD,   /* and leads silence */
    VC_SYLLABLE_STRETCH,       /* log2 of its frames a state, over the command's: it may have swallowed a word */
    VC_SYLLABLE_DIP,           /* the deepest valley of loudness in it, for the same reason */
    VC_SYLLABLE_HEIGHT,        /* its loudness over the quietest frame near the command */
    VC_SYLLABLE_INPUTS
};

#endif
