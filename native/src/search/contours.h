/* The shapes of loudness and pitch that tell a speaker's own syllables from echoes and from other sounds. In Q8. */
#ifndef VC_CONTOURS_H
#define VC_CONTOURS_H

#include "foreground.h"

/* The deepest valley of loudness between two peaks. */
int32_t vc_dip_q8(const vc_frame_log *log, vc_span span);

/* The most that the loudness rises over its least since just before `span`, as far as the sound is the speaker's. */
int32_t vc_rise_q8(const vc_frame_log *log, const vc_foreground *foreground, vc_span span);

/* log2 of the speaker's mean pitch in some words, or 0 if they have none. */
int32_t vc_own_pitch_q8(const vc_frame_log *log, const vc_foreground *foreground, vc_span words);

/* Frames within half an octave of that pitch, as far as they are loud enough to be the speaker's. The scorer is not
 * asked: it takes a masked word for silence, and a strange noise for speech. */
int32_t vc_own_voice_q8(const vc_frame_log *log, const vc_foreground *foreground, int32_t pitch_q8, vc_span span);

#endif
