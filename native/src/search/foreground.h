/* Tells a speaker's own words from the talk behind them, by loudness. Loudness is log2 of the power, in Q8. */
#ifndef VC_FOREGROUND_H
#define VC_FOREGROUND_H

#include "frame_log.h"

/* From the frame `start` up to `end`. */
typedef struct {
    int start, end;
} vc_span;

typedef struct {
    int32_t level_q8; /* of the words: the mean of their louder frames */
    int32_t talk_q8;  /* before them: see vc_talk_q8 */
    int32_t least_q8; /* speech that is no louder is background */
    int32_t ramp_q8;  /* and speech this far above that is surely the speaker's */
    int has_talk;     /* `least_q8` is set by talk that is clearly quieter than the words */
} vc_foreground;

/* `words` must not be empty. In a quiet room, speech counts down to `depth_q8` below their level. */
vc_foreground vc_foreground_of(const vc_frame_log *log, vc_span words, int32_t depth_q8);

/* The same where the speaker began earlier, at `start`, as with fillers. Those are not the talk behind the words. */
vc_foreground vc_foreground_since(const vc_frame_log *log, int start, vc_span words, int32_t depth_q8);

/* The mean loudness of the louder half or so of some frames' speech. */
int32_t vc_level_q8(const vc_frame_log *log, vc_span span);

/* The usual peak of the speech in the seconds before a frame, or VC_LEAST_LOUDNESS_Q8 if there is little. It is the
 * median of short blocks, so a few words of the speaker's own, such as a wake phrase, do not move it. */
int32_t vc_talk_q8(const vc_frame_log *log, int end);

/* The greatest loudness of their speech, or VC_LEAST_LOUDNESS_Q8. */
int32_t vc_speech_peak_q8(const vc_frame_log *log, vc_span span);

/* The same, less what is left of the device's own sound. */
int32_t vc_others_peak_q8(const vc_frame_log *log, vc_span span);

/* Whether a frame is speech that stands above the background, and above the device's own sound. */
int vc_is_heeded(const vc_frame_log *log, const vc_foreground *foreground, int frame);
int vc_heeded_frames(const vc_frame_log *log, const vc_foreground *foreground, vc_span span);

/* From 0, for a frame that is no louder than the background, to 1 for one that is loud enough to be the speaker's. */
int32_t vc_heed_q8(const vc_frame_log *log, const vc_foreground *foreground, int frame);

/* Frames of other words, in Q8. Breaths, echoes and distant voices are not words, so a frame counts only as far as it
 * is surely speech and surely the speaker's. */
int32_t vc_intrusion_q8(const vc_frame_log *log, const vc_foreground *foreground, vc_span span);

/* Going back from the end of `span`: the first frame of the heeded speech that no long pause parts from it. */
int vc_sentence_start(const vc_frame_log *log, const vc_foreground *foreground, vc_span span);

#endif
